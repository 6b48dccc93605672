#include "fulltext/words.hpp"

#include <unicode/brkiter.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/utext.h>

#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// The letters below it are Latin, Greek and Cyrillic.
constexpr char32_t kEndOfAlphabets = 0x530;

// From Thai on, but for the supplements to the alphabets.
bool may_lack_spaces(char32_t codepoint) {
  return codepoint >= 0xE00 && (codepoint < 0x1D00 || codepoint >= 0x2E80);
}

template <typename Holds>
bool has_codepoint(std::string_view text, Holds holds) {
  for (std::size_t at = 0; at < text.size();) {
    if (holds(next_codepoint(text, at))) {
      return true;
    }
  }
  return false;
}

icu::BreakIterator& icu_word_breaks() {
  static const std::unique_ptr<icu::BreakIterator> breaks = [] {
    UErrorCode status = U_ZERO_ERROR;
    std::unique_ptr<icu::BreakIterator> made(
        icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), status));
    expect_icu_success(status);
    return made;
  }();
  return *breaks;
}

bool is_within_alphabetic_word(std::string_view run, std::size_t at) {
  std::size_t before = at - 1;
  while (before > 0 && U8_IS_TRAIL(run[before])) {
    --before;
  }
  return next_codepoint(run, before) < kEndOfAlphabets && next_codepoint(run, at) < kEndOfAlphabets;
}

void normalize(const icu::Normalizer2* (*form)(UErrorCode&), std::string_view word,
               std::string& out) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = form(status);
  expect_icu_success(status);
  const icu::UnicodeString normal =
      normalizer->normalize(icu::UnicodeString::fromUTF8({word.data(), icu_size(word)}), status);
  expect_icu_success(status);
  out.clear();
  for (std::int32_t at = 0; at < normal.length(); at = normal.moveIndex32(at, 1)) {
    append_codepoint(static_cast<char32_t>(normal.char32At(at)), out);
  }
}

// The vowel signs of other scripts are no such thing.
bool is_diacritic(char32_t codepoint) {
  const bool is_hebrew_or_arabic_point = (codepoint >= 0x591 && codepoint <= 0x5C7) ||
                                         (codepoint >= 0x64B && codepoint <= 0x65F) ||
                                         codepoint == 0x670;
  return (codepoint >= 0x300 && codepoint <= 0x36F) || is_hebrew_or_arabic_point;
}

// Unicode does not decompose a stroke.
char32_t without_stroke(char32_t letter) {
  constexpr std::u32string_view kStruck = U"øØłŁđĐħĦı";
  const std::size_t place = kStruck.find(letter);
  return place == std::u32string_view::npos ? letter : U"oOlLdDhHi"[place];
}

}  // namespace

const std::array<WordBreaker::Byte, 256> WordBreaker::kBytes = [] {
  std::array<Byte, 256> bytes{};
  for (std::size_t byte = 0; byte < bytes.size(); ++byte) {
    const bool is_alphanumeric =
        (byte >= '0' && byte <= '9') || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
    bytes.at(byte) =
        byte >= 0x80 ? Byte::NotAscii : (is_alphanumeric ? Byte::Alphanumeric : Byte::Separator);
  }
  return bytes;
}();

bool starts_word(char32_t codepoint) {
  const auto character = static_cast<UChar32>(codepoint);
  return u_isUAlphabetic(character) != 0 || u_isdigit(character) != 0;
}

bool continues_word(char32_t codepoint) {
  const bool is_soft_hyphen_or_joiner = is_any_of(codepoint, U'\xAD', U'\x200C', U'\x200D');
  return starts_word(codepoint) || is_soft_hyphen_or_joiner ||
         (U_GET_GC_MASK(static_cast<UChar32>(codepoint)) & U_GC_M_MASK) != 0;
}

std::uint32_t word_rules_version(bool is_text_ascii) {
  constexpr std::uint32_t kOwnRules = 1;
  UVersionInfo icu = {};
  u_getVersion(icu);
  return kOwnRules << 16 | (is_text_ascii ? 0 : std::uint32_t{icu[0]} << 8 | icu[1]);
}

bool WordBreaker::skip_separator(std::string_view piece, std::size_t& at) {
  std::size_t next = at;
  check_interrupts();
  const bool is_separator = !starts_word(next_codepoint(piece, next));
  at = is_separator ? next : at;
  return is_separator;
}

bool WordBreaker::skip_word_character(std::string_view piece, std::size_t& at) {
  std::size_t next = at;
  check_interrupts();
  const bool goes_on = continues_word(next_codepoint(piece, next));
  at = goes_on ? next : at;
  return goes_on;
}

bool WordBreaker::divide(std::string_view run) {
  if (run.size() > kLongestDividedRun || !has_codepoint(run, may_lack_spaces)) {
    return false;
  }
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUTextPointer text(utext_openUTF8(nullptr, run.data(), icu_size(run), &status));
  icu::BreakIterator& breaks = icu_word_breaks();
  breaks.setText(text.getAlias(), status);
  expect_icu_success(status);
  words_.clear();
  std::size_t begin = 0;
  for (std::int32_t next = breaks.next(); next != icu::BreakIterator::DONE; next = breaks.next()) {
    const auto end = static_cast<std::size_t>(next);
    if (end == run.size() || !is_within_alphabetic_word(run, end)) {
      words_.push_back(run.substr(begin, end - begin));
      begin = end;
    }
  }
  return true;
}

Spelling WordFolder::fold(std::string_view word, bool is_ascii) {
  if (is_ascii) {
    plain_.resize(word.size());
    std::ranges::transform(word, plain_.begin(), [](char byte) { return byte | 0x20; });
    return {plain_, plain_};
  }
  normalize(icu::Normalizer2::getNFKCCasefoldInstance, word, accented_);
  if (accented_.empty()) {
    accented_ = word;
  }
  plain_ = without_diacritics(accented_);
  return {plain_, accented_};
}

std::string cased_form(std::string_view word, bool keeps_diacritics) {
  std::string form;
  normalize(icu::Normalizer2::getNFKCInstance, word, form);
  return keeps_diacritics ? form : without_diacritics(form);
}

std::string without_diacritics(std::string_view word) {
  if (std::ranges::all_of(word, [](char byte) { return U8_IS_SINGLE(byte); })) {
    return std::string(word);
  }
  std::string form;
  normalize(icu::Normalizer2::getNFDInstance, word, form);
  std::string letters;
  for (std::size_t at = 0; at < form.size();) {
    if (const char32_t codepoint = next_codepoint(form, at); !is_diacritic(codepoint)) {
      append_codepoint(without_stroke(codepoint), letters);
    }
  }
  normalize(icu::Normalizer2::getNFCInstance, letters.empty() ? word : letters, form);
  return form;
}

bool has_upper_case(std::string_view word) {
  return has_codepoint(
      word, [](char32_t letter) { return u_isUUppercase(static_cast<UChar32>(letter)) != 0; });
}

bool has_lower_case(std::string_view word) {
  return has_codepoint(
      word, [](char32_t letter) { return u_isULowercase(static_cast<UChar32>(letter)) != 0; });
}

}  // namespace xmlrox
