#include <gtest/gtest.h>

#include "fulltext/literal_part.hpp"
#include "fulltext/plain_text.hpp"
#include "fulltext/words.hpp"
#include "support/queries.hpp"
#include "support/random_xml.hpp"

namespace xmlrox {
namespace {

std::string words_of(std::string_view text) {
  std::string joined;
  for_each_word(text, [&](std::string_view word, bool /*is_ascii*/) {
    EXPECT_TRUE(word.data() >= text.data() && word.data() < text.data() + text.size());
    joined.append(joined.empty() ? "" : "|").append(word);
  });
  return joined;
}

std::string plain_text_of(std::string_view xml) {
  const Source source = test::parsed_source(xml);
  return plain_text(source.node->tree(), 0);
}

TEST(Words, AreRunsOfLettersAndDigits) {
  EXPECT_EQ(words_of(" don't stop_me, 3.14 H2O"), "don|t|stop|me|3|14|H2O");
  EXPECT_EQ(words_of("„Grüße“—naïve…Привет"), "Grüße|naïve|Привет");
  EXPECT_EQ(words_of("Sil\u00ADbe e\u0301te \u0301 a\u200Bb"), "Sil\u00ADbe|e\u0301te|a|b");
  EXPECT_EQ(words_of("हिन्दी भाषा"), "हिन्दी|भाषा");
  EXPECT_EQ(words_of(" ... "), "");
}

TEST(Words, OfScriptsWithoutSpacesComeFromIcu) {
  EXPECT_EQ(words_of("我们喜欢音乐。"), "我们|喜欢|音乐");
  EXPECT_EQ(words_of("東京でXMLを使う"), "東京|で|XML|を|使う");
  EXPECT_EQ(words_of("ภาษาไทย"), "ภาษา|ไทย");
}

TEST(Words, DoNotDependOnThePiecesOfTheirText) {
  test::Random random(1);
  for (int round = 0; round < 500; ++round) {
    std::string whole;
    std::string joined;
    WordBreaker breaker;
    const auto take = [&](std::string_view word, bool /*is_ascii*/) {
      joined.append(joined.empty() ? "" : "|").append(word);
    };
    for (int count = 0; count < 12; ++count) {
      const std::string piece = random.pick({"a", "b c", " ", "é", "\u0301", "音", "乐", "-1", ""});
      breaker.read(piece, take);
      whole += piece;
    }
    breaker.end_run(take);
    EXPECT_EQ(joined, words_of(whole));
  }
}

TEST(Words, FoldCaseAndThenDiacritics) {
  WordFolder folder;
  const auto spelling = [&](std::string_view word) {
    const Spelling folded = folder.fold(word, false);
    return std::string(folded.plain) + " " + std::string(folded.accented);
  };
  EXPECT_EQ(spelling("GRÜẞE"), "grusse grüsse");
  EXPECT_EQ(spelling("E\u0301te\u00AD"), "ete éte");
  EXPECT_EQ(spelling("Łódź"), "lodz łódź");
  EXPECT_EQ(spelling("ﬁＡ"), "fia fia");
  EXPECT_EQ(spelling("がก่า"), "がก่า がก่า");
  for (char letter = '0'; letter <= 'z'; ++letter) {
    const std::string word(1, letter);
    EXPECT_EQ(words_of(word) == word, starts_word(letter));
    if (starts_word(letter)) {
      EXPECT_EQ(std::string(WordFolder().fold(word, true).plain), folder.fold(word, false).plain);
    }
  }
}

TEST(PlainText, EndsWordsBetweenElementsExceptInMixedContent) {
  EXPECT_EQ(plain_text_of("<s><title>Methods</title><p>Mice</p></s>"), "Methods Mice");
  EXPECT_EQ(plain_text_of("<p>H<sub>2</sub>O</p>"), "H2O");
  EXPECT_EQ(plain_text_of("<p><i>H</i><sub>2</sub>O</p>"), "H2O");
  EXPECT_EQ(plain_text_of("<p>H<b><sub>2</sub></b>O</p>"), "H2O");
  EXPECT_EQ(plain_text_of("<p>see <l><i>a</i><!--c--><i>b</i></l></p>"), "see a b");
  EXPECT_EQ(plain_text_of("<a x='no'>\n <b> one\t two </b>\n<b/><b>th<?p q?>ree</b> </a>"),
            "one two three");
}

TEST(LiteralPart, IsWhatEveryMatchMustHave) {
  const auto of_regex = [](std::string_view regex, std::string_view flags = "") {
    const std::optional<LiteralPart> part = LiteralPart::of_regex(regex, flags);
    return part ? part->plain : "-";
  };
  EXPECT_EQ(of_regex("^Colou?r of"), "colo");
  EXPECT_EQ(of_regex("(longest)?abc+d"), "abc");
  EXPECT_EQ(of_regex(R"([abcdef\]ghij-[kl]]xyz\p{IsBasicLatin}\wvu)"), "xyz");
  EXPECT_EQ(of_regex("abcd{0,1000}"), "abc");
  EXPECT_EQ(of_regex(R"(\(words\))"), "words");
  EXPECT_EQ(of_regex("one|other"), "-");
  EXPECT_EQ(of_regex("wor ds?", "x"), "-");
  EXPECT_EQ(of_regex("one|other", "q"), "other");
  EXPECT_EQ(of_regex("東京?"), "東");
}

}  // namespace
}  // namespace xmlrox
