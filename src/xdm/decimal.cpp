#include "xdm/decimal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "xdm/big_decimal.hpp"
#include "xdm/cast.hpp"
#include "xdm/floating.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

constexpr int kQuotientDigits = 18;
constexpr int kWideDigits = 37;  // twice a number of this many digits fits a WideInteger

constexpr auto kWidePowers = [] {
  std::array<WideInteger, kWideDigits + 1> powers = {1};
  for (std::size_t index = 1; index < powers.size(); ++index) {
    powers[index] = powers[index - 1] * 10;
  }
  return powers;
}();

Decimal from_wide(WideInteger unscaled, std::uint32_t scale) {
  const auto narrow = static_cast<std::int64_t>(unscaled);
  return narrow == unscaled ? Decimal::scaled(narrow, scale)
                            : BigDecimal::from_wide(unscaled, scale);
}

std::uint64_t magnitude_of(std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  return value < 0 ? 0 - bits : bits;
}

int count_decimal_digits(std::int64_t value) {
  const WideInteger magnitude = magnitude_of(value);
  return static_cast<int>(std::ranges::upper_bound(kWidePowers, magnitude) - kWidePowers.begin());
}

Decimal from_shortest(const ShortestDigits& number) {
  std::string text;
  number.append_plain(text);
  return Decimal::parse(text).value_or(Decimal());
}

void expect_divisor(const Decimal& divisor) {
  if (divisor.sign() == 0) {
    fail_query("FOAR0001", "division by zero");
  }
}

}  // namespace

Decimal Decimal::scaled(std::int64_t unscaled, std::uint32_t scale) {
  for (; scale > 0 && unscaled % 10 == 0; --scale) {
    unscaled /= 10;
  }
  if (scale > kMaxSmallScale) {
    return BigDecimal::from_wide(unscaled, scale);
  }
  Decimal value(unscaled);
  value.scale_ = scale;
  return value;
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
  const bool negative = take_sign(text);
  const std::string_view whole = take_digits(text);
  const std::string_view fraction = take_prefix(text, ".") ? take_digits(text) : "";
  if (!text.empty() || (whole.empty() && fraction.empty())) {
    return std::nullopt;
  }
  if (whole.size() + fraction.size() > kMaxSmallScale) {
    // More digits after the point than any value keeps are not worth copying.
    const std::string_view kept = fraction.substr(0, kMaxDigits);
    return BigDecimal::from_digits(negative, std::string(whole).append(kept),
                                   -static_cast<std::int64_t>(kept.size()));
  }
  std::int64_t unscaled = 0;
  for (const std::string_view part : {whole, fraction}) {
    for (const char digit : part) {
      unscaled = unscaled * 10 + (digit - '0');
    }
  }
  return scaled(negative ? -unscaled : unscaled, static_cast<std::uint32_t>(fraction.size()));
}

Decimal Decimal::exactly(double value) {
  if (std::abs(value) < 0x1p63 && value == std::trunc(value)) {
    return Decimal(static_cast<std::int64_t>(value));
  }
  return BigDecimal::from_double(value);
}

Decimal Decimal::shortest(double value) {
  return from_shortest(ShortestDigits(value));
}

Decimal Decimal::shortest(float value) {
  return from_shortest(ShortestDigits(value));
}

int Decimal::sign() const {
  return big_ ? BigDecimal::sign(*this)
              : static_cast<int>(unscaled_ > 0) - static_cast<int>(unscaled_ < 0);
}

bool Decimal::is_whole() const {
  return BigDecimal::scale(*this) == 0;
}

std::optional<std::int64_t> Decimal::to_integer() const {
  return big_ || scale_ != 0 ? std::nullopt : std::optional(unscaled_);
}

double Decimal::to_double() const {
  // One division of two exact doubles is correctly rounded.
  if (!big_ && magnitude_of(unscaled_) < (std::uint64_t{1} << 53U)) {
    return static_cast<double>(unscaled_) /
           static_cast<double>(static_cast<std::int64_t>(kWidePowers[scale_]));
  }
  return text_to_double(to_string());
}

float Decimal::to_float() const {
  return parse_float(to_string()).value_or(0);
}

std::string Decimal::to_string() const {
  const std::string digits =
      big_ ? BigDecimal::digits(*this) : std::to_string(magnitude_of(unscaled_));
  std::string text(sign() < 0 ? 1 : 0, '-');
  append_with_point(digits, static_cast<int>(digits.size() - BigDecimal::scale(*this)), text);
  return text;
}

Decimal Decimal::rounded(Rounding mode, std::int64_t digits) const {
  if (digits >= BigDecimal::scale(*this)) {
    return *this;
  }
  if (big_ || digits < 0) {
    return BigDecimal::round(*this, mode, digits);
  }
  const auto scale = static_cast<std::uint32_t>(digits);
  return from_wide(rounded_quotient<WideInteger>(unscaled_, kWidePowers[scale_ - scale], mode),
                   scale);
}

int Decimal::compare(const Decimal& other) const {
  if (big_ || other.big_) {
    return BigDecimal::compare(*this, other);
  }
  const WideInteger left = unscaled_ * kWidePowers[other.scale_];
  const WideInteger right = other.unscaled_ * kWidePowers[scale_];
  return static_cast<int>(left > right) - static_cast<int>(left < right);
}

Decimal Decimal::operator-() const {
  return *this * Decimal(-1);
}

Decimal Decimal::operator+(const Decimal& other) const {
  if (big_ || other.big_) {
    return BigDecimal::add(*this, other);
  }
  const std::uint32_t scale = std::max(scale_, other.scale_);
  return from_wide(
      unscaled_ * kWidePowers[scale - scale_] + other.unscaled_ * kWidePowers[scale - other.scale_],
      scale);
}

Decimal Decimal::operator-(const Decimal& other) const {
  return *this + -other;
}

Decimal Decimal::operator*(const Decimal& other) const {
  if (big_ || other.big_) {
    return BigDecimal::multiply(*this, other);
  }
  return from_wide(WideInteger{unscaled_} * other.unscaled_, scale_ + other.scale_);
}

Decimal Decimal::operator/(const Decimal& divisor) const {
  expect_divisor(divisor);
  const auto whole_digits = [](const Decimal& value) {
    const int digits = value.big_ ? static_cast<int>(BigDecimal::digits(value).size())
                                  : count_decimal_digits(value.unscaled_);
    return digits - static_cast<int>(BigDecimal::scale(value));
  };
  const int leading_zeros = std::max(whole_digits(divisor) - whole_digits(*this), 0);
  const auto scale = std::max(static_cast<std::uint32_t>(kQuotientDigits + leading_zeros),
                              BigDecimal::scale(*this));
  const std::uint32_t shift = scale + divisor.scale_ - scale_;
  if (big_ || divisor.big_ ||
      count_decimal_digits(unscaled_) + static_cast<int>(shift) > kWideDigits) {
    return BigDecimal::divide(*this, divisor, scale, Rounding::HalfEven);
  }
  const WideInteger dividend = unscaled_ * kWidePowers[shift] * divisor.sign();
  return from_wide(
      rounded_quotient<WideInteger>(dividend, magnitude_of(divisor.unscaled_), Rounding::HalfEven),
      scale);
}

Decimal Decimal::divide_whole(const Decimal& divisor) const {
  expect_divisor(divisor);
  if (big_ || divisor.big_) {
    return BigDecimal::divide(*this, divisor, 0, Rounding::Truncate);
  }
  return from_wide(
      unscaled_ * kWidePowers[divisor.scale_] / (divisor.unscaled_ * kWidePowers[scale_]), 0);
}

Decimal Decimal::operator%(const Decimal& divisor) const {
  return *this - divide_whole(divisor) * divisor;
}

}  // namespace xmlrox
