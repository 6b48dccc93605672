#include "xdm/big_decimal.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/host.hpp"

namespace xmlrox {
namespace {

using BigInteger = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                 boost::multiprecision::et_off>;

constexpr std::int64_t kMaxScale = Decimal::kMaxDigits;

BigInteger big_power_of_ten(std::int64_t exponent) {
  return pow(BigInteger(10), static_cast<unsigned>(exponent));
}

[[noreturn]] void fail_too_many_digits() {
  fail_query("FOAR0002", "a number has more than " + std::to_string(Decimal::kMaxDigits) +
                             " digits before the point");
}

}  // namespace

struct BigDecimal::Value final : Shared {
  BigInteger unscaled;
  std::uint32_t scale = 0;

  static const Value& of(const Decimal& value) { return static_cast<const Value&>(*value.big_); }

  // The value times 10^scale, for a scale no less than its own.
  static BigInteger at_scale(const Decimal& value, std::int64_t scale) {
    const BigInteger own = value.big_ ? of(value).unscaled : BigInteger(value.unscaled_);
    const std::int64_t missing = scale - BigDecimal::scale(value);
    return missing == 0 ? own : own * big_power_of_ten(missing);
  }

  static Decimal make(BigInteger unscaled, std::int64_t scale) {
    check_interrupts();
    if (scale < 0) {
      unscaled *= big_power_of_ten(-scale);
    } else if (scale > kMaxScale) {
      unscaled =
          rounded_quotient(unscaled, big_power_of_ten(scale - kMaxScale), Rounding::HalfEven);
    }
    scale = unscaled == 0 ? 0 : std::clamp<std::int64_t>(scale, 0, kMaxScale);
    for (; scale > 0 && unscaled % 10 == 0; --scale) {
      unscaled /= 10;
    }
    Decimal result;
    using Limits = std::numeric_limits<std::int64_t>;
    if (scale <= kMaxSmallScale && unscaled >= Limits::min() && unscaled <= Limits::max()) {
      result.unscaled_ = unscaled.convert_to<std::int64_t>();
      result.scale_ = static_cast<std::uint32_t>(scale);
      return result;
    }
    // A digit takes more than three bits, so the first test is a cheap bound for the second.
    if (msb(abs(unscaled)) > 3 * kMaxScale &&
        abs(unscaled) >= big_power_of_ten(kMaxScale + scale)) {
      fail_too_many_digits();
    }
    const auto big = make_ref<Value>();
    big->unscaled = std::move(unscaled);
    big->scale = static_cast<std::uint32_t>(scale);
    result.big_ = big;
    return result;
  }
};

Decimal BigDecimal::from_wide(WideInteger unscaled, std::uint32_t scale) {
  return Value::make(BigInteger(unscaled), scale);
}

Decimal BigDecimal::from_digits(bool negative, std::string_view digits, std::int64_t exponent) {
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  const auto size = static_cast<std::int64_t>(digits.size());
  if (size + exponent > kMaxScale) {
    fail_too_many_digits();
  }
  const std::int64_t dropped = std::max<std::int64_t>(-exponent - kMaxScale, 0);
  digits.remove_suffix(static_cast<std::size_t>(std::min(dropped, size)));
  BigInteger unscaled;
  for (const char digit : digits) {
    unscaled *= 10;
    unscaled += digit - '0';
  }
  return Value::make(negative ? -unscaled : unscaled, -exponent - dropped);
}

Decimal BigDecimal::from_double(double value) {
  constexpr int kMantissaBits = std::numeric_limits<double>::digits;
  int exponent = 0;
  const BigInteger mantissa(
      static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent), kMantissaBits)));
  exponent -= kMantissaBits;
  if (exponent >= 0) {
    return Value::make(mantissa * pow(BigInteger(2), static_cast<unsigned>(exponent)), 0);
  }
  return Value::make(mantissa * pow(BigInteger(5), static_cast<unsigned>(-exponent)), -exponent);
}

std::string BigDecimal::digits(const Decimal& value) {
  return abs(Value::at_scale(value, scale(value))).str();
}

std::uint32_t BigDecimal::scale(const Decimal& value) {
  return value.big_ ? Value::of(value).scale : value.scale_;
}

int BigDecimal::sign(const Decimal& value) {
  return Value::of(value).unscaled.sign();
}

int BigDecimal::compare(const Decimal& left, const Decimal& right) {
  const std::uint32_t common = std::max(scale(left), scale(right));
  return Value::at_scale(left, common).compare(Value::at_scale(right, common));
}

Decimal BigDecimal::add(const Decimal& left, const Decimal& right) {
  const std::uint32_t common = std::max(scale(left), scale(right));
  return Value::make(Value::at_scale(left, common) + Value::at_scale(right, common), common);
}

Decimal BigDecimal::multiply(const Decimal& left, const Decimal& right) {
  return Value::make(Value::at_scale(left, scale(left)) * Value::at_scale(right, scale(right)),
                     scale(left) + scale(right));
}

Decimal BigDecimal::divide(const Decimal& left, const Decimal& right, std::uint32_t result_scale,
                           Rounding mode) {
  const std::uint32_t common = std::max(scale(left), scale(right));
  const BigInteger dividend = Value::at_scale(left, common + result_scale) * right.sign();
  return Value::make(rounded_quotient(dividend, abs(Value::at_scale(right, common)), mode),
                     result_scale);
}

Decimal BigDecimal::round(const Decimal& value, Rounding mode, std::int64_t digits) {
  digits = std::max(digits, -kMaxScale - 1);
  const BigInteger unit = big_power_of_ten(scale(value) - digits);
  return Value::make(rounded_quotient(Value::at_scale(value, scale(value)), unit, mode), digits);
}

}  // namespace xmlrox
