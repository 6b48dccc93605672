#include "xdm/arithmetic.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "xdm/big_decimal.hpp"
#include "xdm/cast.hpp"
#include "xdm/date_time.hpp"

namespace xmlrox {
namespace {

// Absent on overflow, and for what integers alone cannot answer.
Item small_integer_arithmetic(ArithmeticOp op, std::int64_t left, std::int64_t right) {
  std::int64_t result = 0;
  switch (op) {
    case ArithmeticOp::Add:
      return __builtin_add_overflow(left, right, &result) ? Item() : Item::from_integer(result);
    case ArithmeticOp::Subtract:
      return __builtin_sub_overflow(left, right, &result) ? Item() : Item::from_integer(result);
    case ArithmeticOp::Multiply:
      return __builtin_mul_overflow(left, right, &result) ? Item() : Item::from_integer(result);
    case ArithmeticOp::IntegerDivide:
      return right > 0 ? Item::from_integer(left / right) : Item();
    case ArithmeticOp::Modulo:
      return right > 0 ? Item::from_integer(left % right) : Item();
    case ArithmeticOp::Divide:
      break;
  }
  return right > 0 && left % right == 0 ? Item::from_decimal(Decimal(left / right)) : Item();
}

Item decimal_arithmetic(ArithmeticOp op, const Decimal& left, const Decimal& right,
                        AtomicType type) {
  switch (op) {
    case ArithmeticOp::Add:
      return Item::from_decimal(left + right, type);
    case ArithmeticOp::Subtract:
      return Item::from_decimal(left - right, type);
    case ArithmeticOp::Multiply:
      return Item::from_decimal(left * right, type);
    case ArithmeticOp::IntegerDivide:
      return Item::from_decimal(left.divide_whole(right), AtomicType::Integer);
    case ArithmeticOp::Modulo:
      return Item::from_decimal(left % right, type);
    case ArithmeticOp::Divide:
      break;
  }
  return Item::from_decimal(left / right);
}

// A double has over twice a float's digits, so narrowing its result rounds as a float would.
Item floating_of_type(double value, AtomicType type) {
  return type == AtomicType::Float ? Item::from_float(static_cast<float>(value))
                                   : Item::from_double(value);
}

Item floating_arithmetic(ArithmeticOp op, double left, double right, AtomicType type) {
  if (op != ArithmeticOp::IntegerDivide) {
    return floating_of_type(double_arithmetic(op, left, right), type);
  }
  if (right == 0) {
    fail_query("FOAR0001", "division by zero");
  }
  const Item quotient = floating_of_type(left / right, type);
  if (!std::isfinite(quotient.number())) {
    fail_query("FOAR0002", "the result of idiv is not a finite number");
  }
  return cast(quotient, AtomicType::Integer);
}

Item numeric_arithmetic(ArithmeticOp op, const Item& left, const Item& right) {
  if (left.is_small_integer() && right.is_small_integer()) {
    Item result = small_integer_arithmetic(op, left.integer(), right.integer());
    if (!result.is_absent()) [[likely]] {
      return result;
    }
  }
  if (left.type() == AtomicType::Double || right.type() == AtomicType::Double) {
    return floating_arithmetic(op, left.number(), right.number(), AtomicType::Double);
  }
  if (left.type() == AtomicType::Float || right.type() == AtomicType::Float) {
    return floating_arithmetic(op, cast(left, AtomicType::Float).number(),
                               cast(right, AtomicType::Float).number(), AtomicType::Float);
  }
  const bool whole = is_integer(left.type()) && is_integer(right.type());
  return decimal_arithmetic(op, left.decimal(), right.decimal(),
                            whole ? AtomicType::Integer : AtomicType::Decimal);
}

// The two duration types that have arithmetic count one unit each: months, or nanoseconds.
bool has_one_unit(AtomicType type) {
  return type == AtomicType::YearMonthDuration || type == AtomicType::DayTimeDuration;
}

Nanos units_of(const Item& duration) {
  return duration.duration().months + duration.duration().nanos;
}

Item duration_of_units(Nanos units, AtomicType type) {
  return Item::from_duration(type == AtomicType::YearMonthDuration ? checked_duration(units, 0)
                                                                   : checked_duration(0, units),
                             type);
}

Item scale_duration(ArithmeticOp op, const Item& duration, double factor) {
  const bool divides = op == ArithmeticOp::Divide;
  if (std::isnan(factor)) {
    fail_query("FOCA0005", "a duration cannot be scaled by NaN");
  }
  if (divides ? factor == 0 : std::isinf(factor)) {
    fail_query("FODT0002", "a duration cannot be infinite");
  }
  if (std::isinf(factor)) {
    return duration_of_units(0, duration.type());
  }
  const Decimal units = BigDecimal::from_wide(units_of(duration), 0);
  const Decimal exact = Decimal::shortest(factor);
  const Decimal scaled = (divides ? units / exact : units * exact).rounded(Rounding::HalfUp);
  const Decimal billion(kNanosPerSecond);
  // A part that does not fit stands in as one that duration_of_units refuses.
  const std::optional<std::int64_t> high = scaled.divide_whole(billion).to_integer();
  const Nanos result = (high ? Nanos{*high} : Nanos{1} << 64U) * kNanosPerSecond +
                       (scaled % billion).to_integer().value_or(0);
  return duration_of_units(result, duration.type());
}

// The helpers below return an absent item when the types have no such operator.

Item duration_arithmetic(ArithmeticOp op, const Item& left, const Item& right) {
  switch (op) {
    case ArithmeticOp::Add:
      return duration_of_units(units_of(left) + units_of(right), left.type());
    case ArithmeticOp::Subtract:
      return duration_of_units(units_of(left) - units_of(right), left.type());
    case ArithmeticOp::Divide:
      return Item::from_decimal(BigDecimal::from_wide(units_of(left), 0) /
                                BigDecimal::from_wide(units_of(right), 0));
    default:
      return {};
  }
}

bool is_moment(AtomicType type) {
  return is_date_or_time(type);
}

Item moment_arithmetic(ArithmeticOp op, const Item& left, const Item& right,
                       int implicit_timezone) {
  const AtomicType type = primitive_type(left.type());
  if (op == ArithmeticOp::Subtract && primitive_type(right.type()) == type) {
    return duration_of_units(to_instant(left.date_time(), implicit_timezone) -
                                 to_instant(right.date_time(), implicit_timezone),
                             AtomicType::DayTimeDuration);
  }
  if (!is_any_of(op, ArithmeticOp::Add, ArithmeticOp::Subtract) || !has_one_unit(right.type()) ||
      (type == AtomicType::Time && right.type() == AtomicType::YearMonthDuration)) {
    return {};
  }
  Duration step = right.duration();
  if (op == ArithmeticOp::Subtract) {
    step = {-step.months, -step.nanos};
  }
  if (type == AtomicType::Time) {
    step.nanos %= Nanos{kSecondsPerDay} * kNanosPerSecond;
  }
  return Item::from_date_time(restrict_fields(add_duration(left.date_time(), step), type), type);
}

Item temporal_arithmetic(ArithmeticOp op, const Item& left, const Item& right,
                         int implicit_timezone) {
  if (is_moment(left.type())) {
    return moment_arithmetic(op, left, right, implicit_timezone);
  }
  if (!has_one_unit(left.type())) {
    const bool commutes =
        op == ArithmeticOp::Multiply && is_numeric(left.type()) && has_one_unit(right.type());
    return commutes ? scale_duration(op, right, left.number()) : Item();
  }
  if (left.type() == right.type()) {
    return duration_arithmetic(op, left, right);
  }
  if (op == ArithmeticOp::Add && is_moment(right.type())) {
    const Item& moment = right;
    return moment_arithmetic(op, moment, left, implicit_timezone);
  }
  const bool scales = op == ArithmeticOp::Multiply || op == ArithmeticOp::Divide;
  return scales && is_numeric(right.type()) ? scale_duration(op, left, right.number()) : Item();
}

Item untyped_as_double(const Item& item) {
  return item.type() == AtomicType::UntypedAtomic ? Item::from_double(text_to_double(item.string()))
                                                  : item;
}

double round_to_whole(double value, Rounding mode) {
  switch (mode) {
    case Rounding::Floor:
      return std::floor(value);
    case Rounding::Ceiling:
      return std::ceil(value);
    case Rounding::Truncate:
      return std::trunc(value);
    case Rounding::HalfEven:
      return std::nearbyint(value);
    case Rounding::HalfUp:
      break;
  }
  return round_half_up(value);
}

// fmod takes many times as long as an integer division.
double modulo(double left, double right) {
  const auto is_small_whole = [](double n) {
    return n >= 0 && n <= UINT32_MAX && n == static_cast<std::uint32_t>(n);
  };
  if (is_small_whole(left) && is_small_whole(right) && right != 0) {
    return std::copysign(static_cast<std::uint32_t>(left) % static_cast<std::uint32_t>(right),
                         left);
  }
  return std::fmod(left, right);
}

}  // namespace

const char* symbol_of(ArithmeticOp op) {
  switch (op) {
    case ArithmeticOp::Add:
      return "+";
    case ArithmeticOp::Subtract:
      return "-";
    case ArithmeticOp::Multiply:
      return "*";
    case ArithmeticOp::Divide:
      return "div";
    case ArithmeticOp::IntegerDivide:
      return "idiv";
    case ArithmeticOp::Modulo:
      break;
  }
  return "mod";
}

Item arithmetic(ArithmeticOp op, const Item& left, const Item& right, int implicit_timezone) {
  if (is_numeric(left.type()) && is_numeric(right.type())) [[likely]] {
    return numeric_arithmetic(op, left, right);
  }
  const Item first = untyped_as_double(left);
  const Item second = untyped_as_double(right);
  Item result = is_numeric(first.type()) && is_numeric(second.type())
                    ? numeric_arithmetic(op, first, second)
                    : temporal_arithmetic(op, first, second, implicit_timezone);
  if (result.is_absent()) {
    fail_query("XPTY0004", std::string("the operator ") + symbol_of(op) + " is not defined for " +
                               describe_type(left) + " and " + describe_type(right));
  }
  return result;
}

Item unary_plus(const Item& operand) {
  Item number = untyped_as_double(operand);
  if (!is_numeric(number.type())) {
    fail_query("XPTY0004", "a sign needs a number, not " + describe_type(operand));
  }
  return is_integer(number.type()) ? number.relabelled(AtomicType::Integer) : number;
}

Item negate(const Item& operand) {
  const Item number = unary_plus(operand);
  return is_floating(number.type()) ? floating_of_type(-number.number(), number.type())
                                    : Item::from_decimal(-number.decimal(), number.type());
}

double double_arithmetic(ArithmeticOp op, double left, double right) {
  switch (op) {
    case ArithmeticOp::Add:
      return left + right;
    case ArithmeticOp::Subtract:
      return left - right;
    case ArithmeticOp::Multiply:
      return left * right;
    case ArithmeticOp::Modulo:
      return modulo(left, right);
    default:
      return left / right;
  }
}

Item round_number(const Item& number, Rounding mode, std::int64_t digits) {
  const AtomicType type = is_integer(number.type()) ? AtomicType::Integer : number.type();
  if (!is_floating(type)) {
    return Item::from_decimal(number.decimal().rounded(mode, digits), type);
  }
  const double value = number.number();
  if (digits == 0 || !std::isfinite(value)) {
    return floating_of_type(round_to_whole(value, mode), type);
  }
  const Decimal exact = Decimal::exactly(value).rounded(mode, digits);
  const double result = type == AtomicType::Float ? exact.to_float() : exact.to_double();
  return floating_of_type(std::copysign(result, value), type);
}

double round_half_up(double value) {
  // Adding a half first would round 0.49999999999999994 up.
  const double below = std::floor(value);
  return std::copysign(value - below >= 0.5 ? below + 1 : below, value);
}

}  // namespace xmlrox
