#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xdm/shared.hpp"

namespace xmlrox {

enum class Rounding : std::uint8_t { Floor, Ceiling, Truncate, HalfUp, HalfEven };

// An exact decimal number. Operations raise FOAR0002 past kMaxDigits, and FOAR0001 on a division
// by zero.
class Decimal {
 public:
  static constexpr int kMaxDigits = 4000;

  Decimal() = default;
  explicit Decimal(std::int64_t whole) : unscaled_(whole) {}

  // unscaled / 10^scale
  static Decimal scaled(std::int64_t unscaled, std::uint32_t scale);
  // The lexical form of xs:decimal, without white space.
  static std::optional<Decimal> parse(std::string_view text);
  // Of a finite number: its exact value, or the shortest decimal that reads back as it.
  static Decimal exactly(double value);
  static Decimal shortest(double value);
  static Decimal shortest(float value);

  int sign() const;
  bool is_whole() const;
  // Nothing unless it is whole and fits.
  std::optional<std::int64_t> to_integer() const;
  double to_double() const;
  float to_float() const;
  // Canonical: no exponent, no trailing zero, no point in a whole number.
  std::string to_string() const;

  // To `digits` after the point, which may be negative. HalfUp is towards positive infinity.
  Decimal rounded(Rounding mode, std::int64_t digits = 0) const;
  // The quotient, truncated to a whole number.
  Decimal divide_whole(const Decimal& divisor) const;
  // Negative, zero or positive.
  int compare(const Decimal& other) const;

  Decimal operator-() const;
  Decimal operator+(const Decimal& other) const;
  Decimal operator-(const Decimal& other) const;
  Decimal operator*(const Decimal& other) const;
  // Rounded to at least 18 significant digits, and at least 18 after the point.
  Decimal operator/(const Decimal& divisor) const;
  Decimal operator%(const Decimal& divisor) const;

 private:
  friend class Item;
  friend struct BigDecimal;

  // A value is big only when it does not fit the small form, which has a scale of at most 18 and
  // no trailing zero after the point.
  std::int64_t unscaled_ = 0;
  std::uint32_t scale_ = 0;
  Ref<const Shared> big_;
};

}  // namespace xmlrox
