// Functions on numbers, with those of the math namespace.
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "eval/functions/arguments.hpp"
#include "xdm/arithmetic.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

Sequence fn_number(CallContext& context, Arguments arguments) {
  const Item value = atomize_optional(argument_or_context(context, arguments), "the context item");
  double number = std::numeric_limits<double>::quiet_NaN();
  if (is_numeric(value.type()) || value.type() == AtomicType::Boolean) {
    number = xpath1_number(value);
  } else if (!value.is_absent() && is_textual(value.type()) && value.type() != AtomicType::AnyUri) {
    number = parse_double(value.string()).value_or(number);
  }
  return Item::from_double(number);
}

Sequence fn_abs(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const Item& number = arguments[0].front();
  return std::signbit(number.number()) ? negate(number) : unary_plus(number);
}

template <Rounding kMode>
Sequence fn_round(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  return round_number(arguments[0].front(), kMode,
                      arguments.size() > 1 ? arguments[1].front().integer() : 0);
}

Sequence math_pi(CallContext& /*context*/, Arguments /*arguments*/) {
  return Item::from_double(std::numbers::pi);
}

double ten_to_the(double exponent) {
  return std::pow(10.0, exponent);
}

template <double (*kFunction)(double)>
Sequence math_unary(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].empty() ? Sequence()
                              : Item::from_double(kFunction(arguments[0].front().number()));
}

template <double (*kFunction)(double, double)>
Sequence math_binary(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  return Item::from_double(kFunction(arguments[0].front().number(), arguments[1].front().number()));
}

constexpr auto kNumericFunctions = std::to_array<Definition>({
    {"fn:number() double", fn_number, kUsesContextItem},
    {"fn:number(anyAtomicType?) double", fn_number},
    {"fn:abs(numeric?) numeric?", fn_abs},
    {"fn:ceiling(numeric?) numeric?", fn_round<Rounding::Ceiling>},
    {"fn:floor(numeric?) numeric?", fn_round<Rounding::Floor>},
    {"fn:round(numeric?) numeric?", fn_round<Rounding::HalfUp>},
    {"fn:round(numeric?, integer) numeric?", fn_round<Rounding::HalfUp>},
    {"fn:round-half-to-even(numeric?) numeric?", fn_round<Rounding::HalfEven>},
    {"fn:round-half-to-even(numeric?, integer) numeric?", fn_round<Rounding::HalfEven>},
    {"math:pi() double", math_pi},
    {"math:exp10(double?) double?", math_unary<ten_to_the>},
    {"math:exp(double?) double?", math_unary<::exp>},
    {"math:log(double?) double?", math_unary<::log>},
    {"math:log10(double?) double?", math_unary<::log10>},
    {"math:sqrt(double?) double?", math_unary<::sqrt>},
    {"math:sin(double?) double?", math_unary<::sin>},
    {"math:cos(double?) double?", math_unary<::cos>},
    {"math:tan(double?) double?", math_unary<::tan>},
    {"math:asin(double?) double?", math_unary<::asin>},
    {"math:acos(double?) double?", math_unary<::acos>},
    {"math:atan(double?) double?", math_unary<::atan>},
    {"math:pow(double?, numeric) double?", math_binary<::pow>},
    {"math:atan2(double, double) double", math_binary<::atan2>},
});

}  // namespace

Definitions numeric_functions() {
  return kNumericFunctions;
}

}  // namespace xmlrox
