// ICU gets long texts in pieces or through an iterator, and must answer as it does for the whole.
#include "xdm/unicode.hpp"

#include <gtest/gtest.h>
#include <unicode/locid.h>
#include <unicode/normalizer2.h>
#include <unicode/unistr.h>
#include <unicode/usearch.h>

#include "support/queries.hpp"
#include "support/random_xml.hpp"
#include "support/work_budget.hpp"
#include "xdm/collation.hpp"
#include "xdm/uca_search.hpp"

namespace xmlrox::test {
namespace {

const std::string kUca = "http://www.w3.org/2013/collation/UCA";

// Expansions, contractions, accents, variable and ignorable characters, and clusters.
std::string random_unicode(Random& random, std::size_t characters) {
  std::string text;
  while (characters-- > 0) {
    text += random.chance(50)
                ? random.pick({"a", "A", "e", "s", "c", "h"})
                : random.pick({"é",      "\u0301", "\u0323", "ß",      "æ",      "ﬁ",    "-",
                               " ",      ".",      "\u00AD", "Σ",      "İ",      "\r\n", "क",
                               "\u094D", "ि",      "가",     "\u1100", "\u1161", "𝐚",    "漢"});
  }
  return text;
}

std::string as_utf8(const icu::UnicodeString& text) {
  std::string bytes;
  return text.toUTF8String(bytes);
}

using ByteRange = std::optional<std::pair<std::size_t, std::size_t>>;

ByteRange search_by_icu(const UCollator& collator, std::string_view text, std::string_view part) {
  const icu::UnicodeString units = icu::UnicodeString::fromUTF8(text);
  const icu::UnicodeString pattern = icu::UnicodeString::fromUTF8(part);
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUStringSearchPointer search(
      usearch_openFromCollator(pattern.getBuffer(), pattern.length(), units.getBuffer(),
                               units.length(), &collator, nullptr, &status));
  const std::int32_t begin = usearch_first(search.getAlias(), &status);
  if (begin == USEARCH_DONE) {
    return std::nullopt;
  }
  const std::int32_t end = begin + usearch_getMatchedLength(search.getAlias());
  return std::pair(as_utf8(units.tempSubString(0, begin)).size(),
                   as_utf8(units.tempSubString(0, end)).size());
}

TEST(CollatedSearch, FindsWhatIcuFinds) {
  const auto [first, end] = seed_range(300);
  std::uint64_t matches = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    UErrorCode status = U_ZERO_ERROR;
    const icu::LocalUCollatorPointer owner(
        ucol_open(random.pick({"", "cs", "da"}).c_str(), &status));
    UCollator* collator = owner.getAlias();
    constexpr std::array kStrengths = {UCOL_PRIMARY, UCOL_SECONDARY, UCOL_TERTIARY, UCOL_QUATERNARY,
                                       UCOL_IDENTICAL};
    ucol_setStrength(collator, kStrengths.at(random.below(kStrengths.size())));
    ucol_setAttribute(collator, UCOL_ALTERNATE_HANDLING,
                      random.chance(50) ? UCOL_SHIFTED : UCOL_NON_IGNORABLE, &status);
    for (int i = 0; i < 50; ++i) {
      const std::string part = random_unicode(random, 1 + random.below(3));
      std::string text = random_unicode(random, 1 + random.below(20));
      text += random.chance(50) ? part : "";
      text += random_unicode(random, random.below(3));
      const ByteRange expected = search_by_icu(*collator, text, part);
      // ICU finds an ignorable part everywhere, and under "shifted" takes a lone accent for one.
      if (expected && expected->second == 0) {
        continue;
      }
      const auto found = find_collated(*collator, text, part, false);
      ASSERT_EQ(found ? ByteRange({found->begin, found->end}) : std::nullopt, expected)
          << "seed " << seed << ": '" << part << "' in '" << text << "'";
      matches += found ? 1 : 0;
    }
  }
  EXPECT_GT(matches, 10 * (end - first));
}

TEST(CollatedSearch, FindsTheLastMatchEvenIfItOverlapsAnother) {
  for (const std::string& uri :
       {kUca + "?strength=primary",
        std::string(
            "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive")}) {
    EXPECT_EQ(answer(Language::XQuery, "('aaa', 'baAbA', 'aab', 'a') ! ends-with(., 'AA', '" + uri +
                                           "'), ends-with('abAba', 'aBa', '" + uri + "')"),
              "true|false|false|false|true");
  }
}

TEST(CollatedSearch, TakesWorkInProportionToTheText) {
  const auto collation = *find_collation(kUca + "?strength=primary");
  const std::string part = std::string(5000, 'a') + "b";
  const WorkBudget budget(1'000'000);
  EXPECT_FALSE(collation->find(std::string(200'000, 'a'), part, false));
  EXPECT_EQ(collation->find(std::string(200'000, 'A') + "B", part, true).value().begin, 195'000U);
}

TEST(LongTexts, AreMappedAndNormalizedAsAWhole) {
  Random random(1);
  const std::string text = random_unicode(random, 400'000) + "a" + std::string(40'000, '.') + "Σ";
  const icu::UnicodeString units = icu::UnicodeString::fromUTF8(text);
  EXPECT_TRUE(to_lower_case(text) ==
              as_utf8(icu::UnicodeString(units).toLower(icu::Locale::getRoot())));
  EXPECT_TRUE(to_upper_case(text) ==
              as_utf8(icu::UnicodeString(units).toUpper(icu::Locale::getRoot())));
  UErrorCode status = U_ZERO_ERROR;
  EXPECT_TRUE(normalize_unicode(text, "NFC") ==
              as_utf8(icu::Normalizer2::getNFCInstance(status)->normalize(units, status)));
  EXPECT_TRUE(normalize_unicode(text, "NFKD") ==
              as_utf8(icu::Normalizer2::getNFKDInstance(status)->normalize(units, status)));
}

// Soft hyphens make a text long, and count only at the identical level.
TEST(LongTexts, CollateAsShortOnesDo) {
  std::string padding;
  while (padding.size() < 40'000) {
    padding += "\u00AD";
  }
  Random random(1);
  for (const char* options : {"", "?strength=primary", "?normalization=yes;backwards=yes",
                              "?strength=quaternary;alternate=shifted"}) {
    const auto collation = *find_collation(kUca + options);
    for (int i = 0; i < 20; ++i) {
      const std::string left = random_unicode(random, 3);
      const std::string right = random.chance(50) ? to_upper_case(left) : random_unicode(random, 3);
      EXPECT_EQ(collation->compare(left + padding, right), collation->compare(left, right));
      EXPECT_EQ(collation->key(left + padding), collation->key(left));
    }
  }
}

TEST(LongTexts, AnswerACancelInsideEachCall) {
  std::string text;
  while (text.size() < 1'000'000) {
    text += "é";
  }
  const auto collation = *find_collation(kUca + "?normalization=yes;strength=identical");
  const auto expect_cancel = [](const char* name, std::int64_t looks, auto call) {
    const WorkBudget budget(looks);
    EXPECT_THROW(call(), Cancelled) << name;
  };
  expect_cancel("upper", 30, [&] { to_upper_case(text); });
  expect_cancel("lower", 30, [&] { to_lower_case(text); });
  expect_cancel("normalize", 1030, [&] { normalize_unicode(text, "NFD"); });
  expect_cancel("compare", 100'000, [&] { collation->compare("a" + text, "A" + text); });
  expect_cancel("key", 100'000, [&] { collation->key(text); });
  expect_cancel("find", 100'000, [&] { collation->find(text, "x", false); });
}

TEST(LongTexts, MayHaveAThousandCombiningCharactersInARow) {
  for (const std::string& use :
       {std::string("normalize-unicode($s)"),
        std::string("serialize($s, map {'normalization-form': 'NFD'})"),
        "compare($s, 'b', '" + kUca + "')", "collation-key($s, '" + kUca + "')",
        "contains($s, 'b', '" + kUca + "')"}) {
    const auto with_marks = [&](const std::string& count) {
      return answer(Language::XQuery, "let $s := string-join(('x', (1 to " + count +
                                          ") ! '&#x301;', 'x')) return count(" + use + ")");
    };
    EXPECT_EQ(with_marks("1000"), "1") << use;
    EXPECT_EQ(with_marks("1001"), "error XPDY0130") << use;
  }
}

}  // namespace
}  // namespace xmlrox::test
