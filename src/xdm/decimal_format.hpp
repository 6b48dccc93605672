#pragma once

#include <string>

namespace xmlrox {

// What `declare decimal-format` sets and fn:format-number reads.
struct DecimalFormat {
  char32_t decimal_separator = U'.';
  char32_t grouping_separator = U',';
  char32_t exponent_separator = U'e';
  char32_t minus_sign = U'-';
  char32_t percent = U'%';
  char32_t per_mille = U'\u2030';
  char32_t zero_digit = U'0';
  char32_t digit = U'#';
  char32_t pattern_separator = U';';
  std::string infinity = "Infinity";
  std::string nan = "NaN";
};

}  // namespace xmlrox
