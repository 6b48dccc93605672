#include "base/number.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>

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

constexpr std::uint64_t in_every_byte(std::uint8_t byte) {
  return 0x0101010101010101U * byte;
}

// Four to eight bytes of digits with at most one point, such as most prices, read all at once.
std::optional<double> parse_short_number(std::string_view text) {
  const std::size_t size = text.size();
  if (size < 4 || size > 8 || std::endian::native != std::endian::little) {
    return std::nullopt;
  }
  std::uint32_t head = 0;
  std::uint32_t tail = 0;
  std::memcpy(&head, text.data(), 4);
  std::memcpy(&tail, text.data() + size - 4, 4);
  // A digit becomes its value. The text ends in the highest byte, after leading zeros.
  std::uint64_t digits = (std::uint64_t{head ^ 0x30303030U} << (64 - 8 * size)) |
                         (std::uint64_t{tail ^ 0x30303030U} << 32);
  const std::uint64_t others = ((digits + in_every_byte(0x76)) | digits) & in_every_byte(0x80);
  std::size_t decimals = 0;
  if (others != 0) {
    const int point = std::countr_zero(others) - 7;
    if ((others & (others - 1)) != 0 || ((digits >> point) & 0xFF) != ('.' ^ '0')) {
      return std::nullopt;
    }
    const std::uint64_t whole = (std::uint64_t{1} << point) - 1;
    digits = ((digits & whole) << 8) | (digits & (~whole << 8));
    decimals = static_cast<std::size_t>(7 - point / 8);
  }
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FFU;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFFU;
  return static_cast<std::uint32_t>(digits * 10000 + (digits >> 32)) / kPowersOfTen[decimals];
}

}  // namespace

double parse_xpath_number(std::string_view text) {
  if (const std::optional<double> number = parse_short_number(text)) {
    return *number;
  }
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
