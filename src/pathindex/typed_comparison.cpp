#include "pathindex/typed_comparison.hpp"

#include "eval/evaluator.hpp"
#include "syntax/shapes.hpp"
#include "xdm/atomize.hpp"
#include "xdm/date_time.hpp"

namespace xmlrox::pathindex {
namespace {

using Reading = ValueFilter::Reading;

bool is_day_or_instant(AtomicType type) {
  return type == AtomicType::Date || derives_from(type, AtomicType::DateTime);
}

// How the operand reads the node's text. Untyped text takes on the type of the other side.
AtomicType type_of_operand(const Expr& operand) {
  if (operand.kind == ExprKind::Cast) {
    return operand.as<CastExpr>().target.is_list ? AtomicType::AnyAtomic
                                                 : operand.as<CastExpr>().target.type;
  }
  if (operand.calls({Fn::String, Fn::Number})) {
    return operand.calls(Fn::String) ? AtomicType::String : AtomicType::Double;
  }
  return AtomicType::UntypedAtomic;
}

std::optional<Reading> reading_of(AtomicType operand, AtomicType value) {
  const bool is_untyped = operand == AtomicType::UntypedAtomic;
  if (is_string(value) || value == AtomicType::UntypedAtomic) {
    return is_untyped || operand == AtomicType::String ? std::optional(Reading::Text)
                                                       : std::nullopt;
  }
  if (is_numeric(value) && (is_untyped || is_numeric(operand))) {
    return is_any_of(AtomicType::Float, operand, value) ? std::nullopt
                                                        : std::optional(Reading::Number);
  }
  return is_day_or_instant(value) && (is_untyped || is_day_or_instant(operand))
             ? std::optional(Reading::Date)
             : std::nullopt;
}

Interval interval_of(Reading reading, CompareOp op, const Item& value) {
  if (reading == Reading::Text) {
    return Interval::of_text(op, value.string());
  }
  if (reading == Reading::Number) {
    return std::isnan(value.number()) ? Interval()
                                      : Interval::of_number(op, value.number(), value.number());
  }
  // Two timezones differ by up to 28 hours, and 24:00:00 is written with the day before.
  const std::int64_t slack = value.type() == AtomicType::Date ? 1 : 3;
  const DateTime& date = value.date_time();
  const std::int64_t day = days_from_civil(date.year, date.month, date.day);
  return Interval::of_days(op, day - slack, day + slack);
}

}  // namespace

const Expr& without_conversion(const Expr& operand) {
  const bool converts =
      operand.kind == ExprKind::Cast || operand.calls({Fn::String, Fn::Number, Fn::Data});
  return converts && operand.children.size() == 1 ? operand.child(0) : operand;
}

std::optional<Sequence> constant_value(const Expr& expr, const Module& module,
                                       const Environment& environment) {
  const auto is_unknown = [&](const Expr& part) {
    using enum ExprKind;
    if (part.kind == Global) {
      return !module.globals[part.as<VariableExpr>().slot].host_name.has_value();
    }
    // The difference of two dates depends on the implicit timezone.
    if (part.kind == Arithmetic) {
      return part.as<ArithmeticExpr>().op == ArithmeticOp::Subtract &&
             !is_numeric(part.facts.type) && !is_duration(part.child(1).facts.type);
    }
    return !is_any_of(part.kind, Literal, Comma, Cast, Negate, Concat, Lookup) &&
           !part.calls(Fn::Concat);
  };
  if (has_part(expr, is_unknown)) {
    return std::nullopt;
  }
  Evaluator evaluator(module, environment, nullptr);
  return atomize(evaluator.evaluate(expr, {}));
}

std::optional<ValueFilter> filter_of_comparison(const Expr& operand, CompareOp op,
                                                const Sequence& values, const Module& module) {
  if (op == CompareOp::NotEqual || !module.compares_codepoints) {
    return std::nullopt;
  }
  ValueFilter filter;
  for (const Item& value : values) {
    const std::optional<Reading> reading = reading_of(type_of_operand(operand), value.type());
    if (!reading || (!filter.intervals.empty() && reading != filter.reading)) {
      return std::nullopt;
    }
    filter.reading = *reading;
    filter.intervals.push_back(interval_of(*reading, op, value));
  }
  return operand.calls(Fn::String) && filter.may_pass_empty_text() ? std::nullopt
                                                                   : std::optional(filter);
}

}  // namespace xmlrox::pathindex
