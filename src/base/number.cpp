#include "base/number.hpp"

#include <array>
#include <charconv>
#include <cstdint>
#include <limits>

namespace xmlrox {
namespace {

constexpr int kExactDigits = 15;
constexpr std::array<double, kExactDigits + 1> kPowersOfTen = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

double parse_long_number(std::string_view digits) {
  double value = 0;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), value,
                                      std::chars_format::fixed);
  if (result.ec != std::errc::result_out_of_range) {
    return value;
  }
  const bool below_one = digits[digits.find_first_not_of('0')] == '.';
  return below_one ? 0.0 : std::numeric_limits<double>::infinity();
}

}  // namespace

double parse_xpath_number(std::string_view text) {
  while (!text.empty() && is_xml_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_xml_space(text.back())) {
    text.remove_suffix(1);
  }
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);

  std::uint64_t mantissa = 0;
  std::size_t digits = 0;
  std::size_t point = std::string_view::npos;
  for (const char c : text) {
    if (c >= '0' && c <= '9') {
      mantissa = mantissa * 10 + static_cast<std::uint64_t>(c - '0');
      ++digits;
    } else if (c == '.' && point == std::string_view::npos) {
      point = digits;
    } else {
      return std::numeric_limits<double>::quiet_NaN();
    }
  }
  if (digits == 0) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  // One division of two exact doubles is correctly rounded.
  const std::size_t decimals = point == std::string_view::npos ? 0 : digits - point;
  const double value = digits <= kExactDigits
                           ? static_cast<double>(mantissa) / kPowersOfTen[decimals]
                           : parse_long_number(text);
  return negative ? -value : value;
}

}  // namespace xmlrox
