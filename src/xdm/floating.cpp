#include "xdm/floating.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>

#include "base/error.hpp"
#include "xdm/cast.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

using ScientificBuffer = std::array<char, 32>;

template <typename Floating>
std::string_view to_scientific(Floating value, ScientificBuffer& buffer) {
  const char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                  std::chars_format::scientific)
                        .ptr;
  return {buffer.data(), static_cast<std::size_t>(end - buffer.data())};
}

// Of an unsigned numeral that is out of range: whether it is too large rather than too small.
bool is_huge_numeral(std::string_view numeral) {
  const std::string_view mantissa = numeral.substr(0, numeral.find_first_of("eE"));
  double exponent = 0;
  for (const char c : numeral.substr(mantissa.size())) {
    exponent = is_ascii_digit(c) ? exponent * 10 + (c - '0') : exponent;
  }
  const auto point = static_cast<double>(std::min(mantissa.find('.'), mantissa.size()));
  const auto first = static_cast<double>(mantissa.find_first_not_of("0."));
  return point - first + (numeral.find('-') == std::string_view::npos ? exponent : -exponent) > 0;
}

template <typename Floating>
std::optional<Floating> parse_floating(std::string_view text) {
  using Limits = std::numeric_limits<Floating>;
  text = trim_space(text);
  if (text == "NaN") {
    return Limits::quiet_NaN();
  }
  const bool negative = take_sign(text);
  Floating value = Limits::infinity();
  if (!text.empty() && (is_ascii_digit(text.front()) || text.front() == '.')) {
    const char* end = text.data() + text.size();
    const auto result = std::from_chars(text.data(), end, value);
    if (result.ptr != end) {
      return std::nullopt;
    }
    if (result.ec == std::errc::result_out_of_range) {
      value = is_huge_numeral(text) ? Limits::infinity() : 0;
    }
  } else if (text != "INF") {
    return std::nullopt;
  }
  return negative ? -value : value;
}

}  // namespace

ShortestDigits::ShortestDigits(double value) {
  ScientificBuffer buffer;
  read(to_scientific(value, buffer));
}

ShortestDigits::ShortestDigits(float value) {
  ScientificBuffer buffer;
  read(to_scientific(value, buffer));
}

void ShortestDigits::read(std::string_view scientific) {
  negative = take_sign(scientific);
  const std::size_t mark = scientific.find('e');
  digits.assign(1, scientific.front());
  if (mark > 1) {
    digits += scientific.substr(2, mark - 2);
  }
  std::from_chars(scientific.data() + mark + 2, scientific.data() + scientific.size(), point);
  point = (scientific[mark + 1] == '-' ? -point : point) + 1;
}

void ShortestDigits::append_plain(std::string& out) const {
  out += negative ? "-" : "";
  append_with_point(digits, point, out);
}

void ShortestDigits::append_scientific(std::string& out) const {
  out += negative ? "-" : "";
  append_with_point(digits, 1, out);
  out += digits.size() == 1 ? ".0E" : "E";
  out += std::to_string(point - 1);
}

void append_with_point(std::string_view digits, int point, std::string& out) {
  const auto distance = static_cast<std::size_t>(std::abs(point));
  if (point <= 0) {
    out.append("0.").append(distance, '0').append(digits);
  } else if (distance >= digits.size()) {
    out.append(digits).append(distance - digits.size(), '0');
  } else {
    out.append(digits.substr(0, distance)).append(1, '.').append(digits.substr(distance));
  }
}

std::optional<double> parse_double(std::string_view text) {
  return parse_floating<double>(text);
}

std::optional<float> parse_float(std::string_view text) {
  return parse_floating<float>(text);
}

double text_to_double(std::string_view text) {
  const std::optional<double> value = parse_floating<double>(text);
  if (!value) [[unlikely]] {
    fail_invalid_value(text, AtomicType::Double);
  }
  return *value;
}

}  // namespace xmlrox
