#include "pathindex/number_reading.hpp"

#include <algorithm>
#include <cmath>

#include "base/number.hpp"

namespace xmlrox::pathindex {
namespace {

constexpr std::size_t kMaxExactDigits = 15;

// With these and two digits of exponent, nothing overflows and the rounding errors stay small.
constexpr std::size_t kMaxRoughDigits = 40;
constexpr std::size_t kMaxExponentDigits = 2;

bool skip_one_of(std::string_view& text, char first, char second) {
  const bool found = text.starts_with(first) || text.starts_with(second);
  text.remove_prefix(found ? 1 : 0);
  return found;
}

template <typename Test>
std::string_view take_while(std::string_view& text, Test test) {
  const std::string_view taken(text.begin(), std::ranges::find_if_not(text, test));
  text.remove_prefix(taken.size());
  return taken;
}

std::string_view take_digits(std::string_view& text) {
  return take_while(text, [](char c) { return c >= '0' && c <= '9'; });
}

}  // namespace

NumberReading read_number(std::string_view text) {
  take_while(text, is_xml_space);
  const char* const start = text.data();
  const bool is_negative = skip_one_of(text, '-', '-');
  std::size_t digits = take_digits(text).size();
  const bool has_point = skip_one_of(text, '.', '.');
  digits += take_digits(text).size();
  if (digits == 0 && (has_point || !is_negative)) {
    return {};
  }
  const std::string_view mantissa(start, text.data());

  const bool has_exponent = skip_one_of(text, 'e', 'E');
  const bool shrinks = text.starts_with('-');
  if (has_exponent) {
    skip_one_of(text, '-', '+');
  }
  const std::string_view exponent = take_digits(text);
  take_while(text, is_xml_space);
  if (!text.empty()) {
    return {};
  }
  if (digits > kMaxRoughDigits || exponent.size() > kMaxExponentDigits + 1 ||
      (exponent.size() > kMaxExponentDigits && exponent.front() != '0')) {
    return {Precision::Unknown};
  }
  double value = digits == 0 ? 0 : parse_xpath_number(mantissa);
  if (!exponent.empty()) {
    value *= std::pow(10.0, (shrinks ? -1 : 1) * parse_xpath_number(exponent));
  }
  const bool is_exact = digits > 0 && digits <= kMaxExactDigits && !has_exponent;
  return {is_exact ? Precision::Exact : Precision::Rough, value};
}

}  // namespace xmlrox::pathindex
