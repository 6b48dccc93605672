#include "eval/functions/numbering.hpp"

#include <unicode/rbnf.h>
#include <unicode/uchar.h>
#include <unicode/uloc.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/error.hpp"
#include "base/host.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr char16_t kSoftHyphen = 0xAD;

// Compiling a language's rules takes far longer than using them, so the last ones are kept.
const icu::RuleBasedNumberFormat& number_rules(icu::URBNFRuleSetTag tag,
                                               const std::string& language) {
  struct Kept {
    std::string language;
    std::unique_ptr<icu::RuleBasedNumberFormat> rules;
  };
  static std::array<Kept, 2> kept_by_tag;
  Kept& kept = kept_by_tag[tag == icu::URBNF_SPELLOUT ? 0 : 1];
  if (kept.language != language) {
    UErrorCode status = U_ZERO_ERROR;
    auto rules = std::make_unique<icu::RuleBasedNumberFormat>(tag, language.c_str(), status);
    if (U_FAILURE(status) != 0) {
      fail(ErrorKind::Unsupported, "ICU cannot spell numbers in the language " + language);
    }
    kept = {language, std::move(rules)};
  }
  return *kept.rules;
}

// By the first of `rule_sets` that the language has, or else by its default.
icu::UnicodeString spelled(std::int64_t number, const std::string& language,
                           std::initializer_list<std::string> rule_sets) {
  const icu::RuleBasedNumberFormat& rules = number_rules(icu::URBNF_SPELLOUT, language);
  icu::UnicodeString words;
  for (const std::string& name : rule_sets) {
    UErrorCode status = U_ZERO_ERROR;
    icu::FieldPosition unused;
    rules.format(number, icu::UnicodeString::fromUTF8(name), words, unused, status);
    if (U_SUCCESS(status) != 0) {
      return words;
    }
  }
  return rules.format(number, words);
}

std::string in_words(std::int64_t number, std::u32string_view token, const NumberingStyle& style) {
  const std::string ordinal = "%spellout-ordinal";
  const std::string& variation = style.variation;
  const std::string ending = variation == "-a"             ? "-feminine"
                             : variation.starts_with("-e") ? "-" + variation.substr(2)
                                                           : std::string();
  icu::UnicodeString words =
      style.is_ordinal ? spelled(number, style.language,
                                 {variation, ordinal + ending, ordinal, ordinal + "-masculine"})
                       : spelled(number, style.language, {variation});
  words.findAndReplace(icu::UnicodeString(kSoftHyphen), icu::UnicodeString());
  if (token == U"W") {
    words.toUpper(style.language.c_str());
  } else if (token == U"Ww") {
    words.toTitle(nullptr, style.language.c_str());
  }
  std::string text;
  return words.toUTF8String(text);
}

std::string in_letters(std::int64_t number, std::u32string_view alphabet) {
  std::string text;
  const auto base = static_cast<std::int64_t>(alphabet.size());
  for (; number > 0; number = (number - 1) / base) {
    std::string letter;
    append_codepoint(alphabet[static_cast<std::size_t>((number - 1) % base)], letter);
    text.insert(0, letter);
  }
  return text;
}

std::string in_roman(std::int64_t number, std::string_view letters) {
  constexpr std::array<std::string_view, 10> kShapes = {"",  "0",  "00",  "000",  "01",
                                                        "1", "10", "100", "1000", "02"};
  std::string text;
  for (std::size_t unit = 0; number > 0; number /= 10, unit += 2) {
    std::string digit(kShapes[static_cast<std::size_t>(number % 10)]);
    for (char& c : digit) {
      c = letters[unit + static_cast<std::size_t>(c - '0')];
    }
    text.insert(0, digit);
  }
  return text;
}

}  // namespace

void DigitGrouping::repeat_if_regular(std::size_t digit_signs) {
  if (separators.empty()) {
    return;
  }
  const auto [step, sign] = *separators.begin();
  std::size_t expected = step;
  for (const auto& [position, separator] : separators) {
    if (position != expected || separator != sign) {
      return;
    }
    expected += step;
  }
  interval = expected >= digit_signs ? step : 0;
}

std::optional<char32_t> DigitGrouping::separator_at(std::size_t position) const {
  const auto found =
      separators.find(interval != 0 && position % interval == 0 ? interval : position);
  return found == separators.end() ? std::nullopt : std::optional(found->second);
}

std::string grouped_digits(std::string_view digits, char32_t zero, const DigitGrouping& grouping,
                           bool is_fraction) {
  std::string text;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    check_interrupts();
    const auto separator = grouping.separator_at(is_fraction ? i : digits.size() - i);
    if (i > 0 && separator) {
      append_codepoint(*separator, text);
    }
    append_codepoint(zero + static_cast<char32_t>(digits[i] - '0'), text);
  }
  return text;
}

std::optional<DigitPattern> DigitPattern::parse(std::u32string_view token,
                                                std::string_view error_code) {
  const auto is_digit = [](char32_t c) { return u_isdigit(static_cast<UChar32>(c)) != 0; };
  const auto zero_of = [](char32_t c) {
    return c - static_cast<char32_t>(u_charDigitValue(static_cast<UChar32>(c)));
  };
  const auto* first_digit = std::ranges::find_if(token, is_digit);
  if (first_digit == token.end()) {
    return std::nullopt;
  }
  DigitPattern pattern;
  pattern.zero = zero_of(*first_digit);
  for (std::size_t i = token.size(); i-- > 0;) {
    check_interrupts();
    const char32_t c = token[i];
    bool is_valid = true;
    if (is_digit(c)) {
      is_valid = zero_of(c) == pattern.zero && pattern.mandatory++ == pattern.digit_signs++;
    } else if (c == U'#') {
      ++pattern.digit_signs;
    } else {
      is_valid = (U_GET_GC_MASK(static_cast<UChar32>(c)) & (U_GC_L_MASK | U_GC_N_MASK)) == 0 &&
                 i > 0 && pattern.digit_signs > 0 &&
                 pattern.grouping.separators.emplace(pattern.digit_signs, c).second;
    }
    if (!is_valid) {
      fail_query(error_code, "the picture has a malformed pattern of digits");
    }
  }
  pattern.grouping.repeat_if_regular(pattern.digit_signs);
  return pattern;
}

std::string DigitPattern::format(std::string_view digits) const {
  const std::string padding(mandatory - std::min(mandatory, digits.size()), '0');
  return grouped_digits(padding + std::string(digits), zero, grouping);
}

std::u32string to_codepoints(std::string_view text) {
  std::u32string codepoints;
  for (std::size_t at = 0; at < text.size();) {
    check_interrupts();
    codepoints += next_codepoint(text, at);
  }
  return codepoints;
}

std::optional<std::string> supported_language(std::string_view tag) {
  std::string language(take_until(tag, '-'));
  for (char& c : language) {
    c = static_cast<char>(is_ascii_letter(c) ? c | 0x20 : '?');
  }
  bool is_known = language == "en";
  for (std::int32_t i = 0; !is_known && i < uloc_countAvailable(); ++i) {
    is_known = language == uloc_getAvailable(i);
  }
  return is_known ? std::optional(language) : std::nullopt;
}

std::optional<std::string> format_in_sequence(std::int64_t number, std::u32string_view token,
                                              const NumberingStyle& style) {
  constexpr std::int64_t kLargestInWords = 999'999'999'999'999;
  constexpr std::int64_t kLargestRoman = 3999;
  constexpr std::int64_t kLargestEnclosed = 20;
  if (number > kLargestInWords) {
    return std::nullopt;
  }
  if (token == U"w" || token == U"W" || token == U"Ww") {
    return in_words(number, token, style);
  }
  if (token.size() != 1 || number == 0) {
    return std::nullopt;
  }
  for (const std::u32string_view alphabet :
       {U"abcdefghijklmnopqrstuvwxyz", U"ABCDEFGHIJKLMNOPQRSTUVWXYZ", U"αβγδεζηθικλμνξοπρστυφχψω",
        U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"}) {
    if (token[0] == alphabet[0]) {
      return in_letters(number, alphabet);
    }
  }
  if ((token == U"i" || token == U"I") && number <= kLargestRoman) {
    return in_roman(number, token == U"i" ? "ivxlcdm" : "IVXLCDM");
  }
  std::string text;
  if ((token == U"①" || token == U"⑴" || token == U"⒈") && number <= kLargestEnclosed) {
    append_codepoint(token[0] + static_cast<char32_t>(number - 1), text);
    return text;
  }
  return token == U"一" ? std::optional(spelled(number, "ja", {}).toUTF8String(text))
                        : std::nullopt;
}

std::string ordinal_suffix(std::string_view digits, const NumberingStyle& style) {
  if (!style.is_ordinal) {
    return {};
  }
  constexpr std::size_t kDigitsThatMatter = 9;
  const std::string last(digits.substr(digits.size() - std::min(digits.size(), kDigitsThatMatter)));
  icu::UnicodeString ordinal;
  number_rules(icu::URBNF_ORDINAL, style.language).format(std::stoi(last), ordinal);
  std::string text;
  ordinal.toUTF8String(text);
  const std::size_t last_digit = text.find_last_of("0123456789");
  return last_digit == std::string::npos ? std::string() : text.substr(last_digit + 1);
}

}  // namespace xmlrox
