// The slow paths of Decimal, apart so that one file alone compiles Boost.Multiprecision.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "xdm/decimal.hpp"

namespace xmlrox {

__extension__ using WideInteger = __int128;

inline constexpr std::uint32_t kMaxSmallScale = 18;

// Whether rounding moves a truncated number away from zero. `half` compares the dropped part,
// which is not zero, with half a unit.
inline bool rounds_away(Rounding mode, bool negative, int half, bool odd) {
  switch (mode) {
    case Rounding::Floor:
      return negative;
    case Rounding::Ceiling:
      return !negative;
    case Rounding::HalfUp:
      return half > 0 || (half == 0 && !negative);
    case Rounding::HalfEven:
      return half > 0 || (half == 0 && odd);
    case Rounding::Truncate:
      break;
  }
  return false;
}

// unscaled / divisor, rounded. The divisor is positive.
template <typename Integer>
Integer rounded_quotient(const Integer& unscaled, const Integer& divisor, Rounding mode) {
  Integer quotient = unscaled / divisor;
  const bool negative = unscaled < 0;
  const Integer twice_rest = (unscaled - quotient * divisor) * (negative ? -2 : 2);
  const int half = static_cast<int>(twice_rest > divisor) - static_cast<int>(twice_rest < divisor);
  if (twice_rest != 0 && rounds_away(mode, negative, half, quotient % 2 != 0)) {
    quotient += negative ? -1 : 1;
  }
  return quotient;
}

struct BigDecimal {
  // unscaled / 10^scale, small if it fits.
  static Decimal from_wide(WideInteger unscaled, std::uint32_t scale);
  // digits * 10^exponent
  static Decimal from_digits(bool negative, std::string_view digits, std::int64_t exponent);
  static Decimal from_double(double value);

  // The digits of the unscaled value, without a sign.
  static std::string digits(const Decimal& value);
  static std::uint32_t scale(const Decimal& value);
  static int sign(const Decimal& value);

  static int compare(const Decimal& left, const Decimal& right);
  static Decimal add(const Decimal& left, const Decimal& right);
  static Decimal multiply(const Decimal& left, const Decimal& right);
  static Decimal divide(const Decimal& left, const Decimal& right, std::uint32_t result_scale,
                        Rounding mode);
  static Decimal round(const Decimal& value, Rounding mode, std::int64_t digits);

 private:
  struct Value;
};

}  // namespace xmlrox
