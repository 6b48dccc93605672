// How format-integer, format-number and format-date write whole numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

// Separators, by the number of digits between them and the decimal point.
struct DigitGrouping {
  // Makes evenly spaced separators repeat, if none is missing among `digit_signs` digits.
  void repeat_if_regular(std::size_t digit_signs);
  std::optional<char32_t> separator_at(std::size_t position) const;

  std::map<std::size_t, char32_t> separators;
  std::size_t interval = 0;
};

// Writes ASCII `digits` in the family of `zero`. A fraction's groups count from its left.
std::string grouped_digits(std::string_view digits, char32_t zero, const DigitGrouping& grouping,
                           bool is_fraction = false);

// A format token such as "#,##0".
struct DigitPattern {
  // Nothing when the token has no decimal digit; raises `error_code` when it is malformed.
  static std::optional<DigitPattern> parse(std::u32string_view token, std::string_view error_code);

  std::string format(std::string_view digits) const;

  char32_t zero = U'0';
  std::size_t mandatory = 0;
  std::size_t digit_signs = 0;
  DigitGrouping grouping;
};

std::u32string to_codepoints(std::string_view text);

struct NumberingStyle {
  std::string language = "en";  // from supported_language
  bool is_ordinal = false;
  std::string variation;  // of an ordinal: "-er", "-a", or the name of a CLDR rule set
};

// The primary subtag of a language tag, if there is locale data for it.
std::optional<std::string> supported_language(std::string_view tag);

// Letters, Roman numerals, words and other sequences. Nothing when `token` names none, or the
// number is outside its range.
std::optional<std::string> format_in_sequence(std::int64_t number, std::u32string_view token,
                                              const NumberingStyle& style);

// The "st" of "21st"; empty for a cardinal.
std::string ordinal_suffix(std::string_view digits, const NumberingStyle& style);

}  // namespace xmlrox
