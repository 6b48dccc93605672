#pragma once

#include <cstdint>

#include "xdm/decimal.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

enum class ArithmeticOp : std::uint8_t { Add, Subtract, Multiply, Divide, IntegerDivide, Modulo };

const char* symbol_of(ArithmeticOp op);

// Of atomic items: numbers, dates and durations. An untyped value is taken as an xs:double.
Item arithmetic(ArithmeticOp op, const Item& left, const Item& right, int implicit_timezone = 0);

// Unary minus and plus.
Item negate(const Item& operand);
Item unary_plus(const Item& operand);

// Of doubles, which is all that XPath 1.0 needs. Not for IntegerDivide.
double double_arithmetic(ArithmeticOp op, double left, double right);

// A number of the same primitive type, with `digits` after the point.
Item round_number(const Item& number, Rounding mode, std::int64_t digits = 0);
double round_half_up(double value);

}  // namespace xmlrox
