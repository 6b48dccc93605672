// A string as a number, allowing for both XPath 1.0 and libxml2, which PostgreSQL's own functions
// use. libxml2 also takes exponents and a lone minus sign, and rounds after every digit.
#pragma once

#include <cstdint>
#include <string_view>

namespace xmlrox::pathindex {

enum class Precision : std::uint8_t {
  NotANumber,  // to either
  Exact,       // up to 15 digits and no exponent: both order such numbers alike
  Rough,       // libxml2's value is within kRoughError of `value`; XPath's is `value` or NaN
  Unknown,
};

// Relative.
inline constexpr double kRoughError = 1e-13;

struct NumberReading {
  Precision precision = Precision::NotANumber;
  double value = 0;
};

NumberReading read_number(std::string_view text);

}  // namespace xmlrox::pathindex
