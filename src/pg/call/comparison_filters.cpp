// xmlrox.comparisons, which turns SQL's comparisons into filters on the texts of nodes. Its
// arguments are described in planner/comparisons.hpp.
#include "pg/call/comparison_filters.hpp"

#include <cfloat>

#include "pg/guard.hpp"
#include "pg/planner/comparisons.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg {
namespace {

using pathindex::Interval;
using pathindex::ValueFilter;

struct TypedComparison {
  std::string_view operation;
  Oid operand_type;
  Oid type;  // that the text is read as
  int32 modifier;

  CompareOp op() const {
    if (operation.starts_with('<')) {
      return CompareOp::LessOrEqual;
    }
    return operation.starts_with('>') ? CompareOp::GreaterOrEqual : CompareOp::Equal;
  }
};

Interval texts_passing(const TypedComparison& comparison, Datum operand) {
  std::string_view text = comparable_text(operand);
  if (comparison.operation == "~~") {
    const std::size_t end = text.find_first_of("%_\\");
    return end == std::string_view::npos ? Interval::of_text(CompareOp::Equal, text)
                                         : Interval::of_prefix(text.substr(0, end));
  }
  if (comparison.operation == "^@") {
    return Interval::of_prefix(text);
  }
  if (comparison.type == BPCHAROID || comparison.modifier >= 0) {
    return Interval::of_prefix(text.substr(0, text.find_last_not_of(' ') + 1));
  }
  // Another encoding orders the characters past ASCII otherwise.
  const bool is_known = comparison.op() == CompareOp::Equal || GetDatabaseEncoding() == PG_UTF8 ||
                        is_plain_ascii(text);
  return is_known ? Interval::of_text(comparison.op(), text) : Interval();
}

double as_double(Datum number, Oid type) {
  switch (type) {
    case INT2OID:
      return DatumGetInt16(number);
    case INT4OID:
      return DatumGetInt32(number);
    case INT8OID:
      return static_cast<double>(DatumGetInt64(number));
    case FLOAT4OID:
      return DatumGetFloat4(number);
    case FLOAT8OID:
      return DatumGetFloat8(number);
    default:
      return call_pg(
          [&] { return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, number)); });
  }
}

// Rounding to a double keeps the order. What the type itself rounds away widens the interval.
Interval numbers_passing(const TypedComparison& comparison, Datum operand) {
  const double number = as_double(operand, comparison.operand_type);
  if (!std::isfinite(number)) {
    return {};
  }
  double slack = 0;
  if (comparison.type == FLOAT4OID) {
    slack = std::abs(number) * 2 * FLT_EPSILON + FLT_MIN;
  } else if (comparison.type == NUMERICOID && comparison.modifier >= VARHDRSZ) {
    constexpr int kScaleSign = 1024;  // the scale is the modifier's lowest eleven bits
    const int scale =
        (((comparison.modifier - VARHDRSZ) & (2 * kScaleSign - 1)) ^ kScaleSign) - kScaleSign;
    slack = std::pow(10.0, -scale) + std::abs(number) * 2 * DBL_EPSILON;
  }
  return Interval::of_number(comparison.op(), number - slack, number + slack);
}

// Two time zones and 24:00:00 can lie between the day that is written and the one that is compared.
Interval days_passing(const TypedComparison& comparison, Datum operand) {
  constexpr std::int64_t kDaysBetweenZones = 3;
  const bool is_date = comparison.operand_type == DATEOID;
  const std::int64_t day =
      (is_date ? DatumGetDateADT(operand) : DatumGetTimestamp(operand) / USECS_PER_DAY) +
      (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE);
  const std::int64_t slack = is_date && comparison.type == DATEOID ? 0 : kDaysBetweenZones;
  return Interval::of_days(comparison.op(), day - slack, day + slack);
}

// Without the nulls, which nothing passes. It makes `operand_type` that of the elements.
std::vector<Datum> operands_in(NullableDatum operand, Oid& operand_type) {
  const Oid element_type = call_pg([&] { return get_element_type(operand_type); });
  if (operand.isnull || !OidIsValid(element_type)) {
    return std::vector<Datum>(operand.isnull ? 0 : 1, operand.value);
  }
  operand_type = element_type;
  ArrayIterator elements =
      call_pg([&] { return array_create_iterator(DatumGetArrayTypeP(operand.value), 0, nullptr); });
  std::vector<Datum> operands;
  while (array_iterate(elements, &operand.value, &operand.isnull)) {
    if (!operand.isnull) {
      operands.push_back(operand.value);
    }
  }
  return operands;
}

[[noreturn]] void refuse_comparisons() {
  fail(ErrorKind::InvalidArgument,
       "xmlrox.comparisons takes only the arguments that the planner gives it");
}

ValueFilter filter_of(TypedComparison comparison, NullableDatum operand) {
  const std::optional<ValueFilter::Reading> reading = reading_of(comparison.type);
  const std::vector<Datum> operands = operands_in(operand, comparison.operand_type);
  if (!reading || (!operands.empty() && reading != reading_of(comparison.operand_type))) {
    refuse_comparisons();
  }
  const auto passing =
      reading == ValueFilter::Reading::Text
          ? texts_passing
          : (reading == ValueFilter::Reading::Date ? days_passing : numbers_passing);
  ValueFilter filter = {*reading, {}};
  for (const Datum one : operands) {
    check_interrupts();
    filter.intervals.push_back(passing(comparison, one));
  }
  return filter;
}

}  // namespace

std::optional<ValueFilter::Reading> reading_of(Oid type) {
  if (is_any_of(type, TEXTOID, VARCHAROID, BPCHAROID)) {
    return ValueFilter::Reading::Text;
  }
  if (is_any_of(type, DATEOID, TIMESTAMPOID, TIMESTAMPTZOID)) {
    return ValueFilter::Reading::Date;
  }
  return is_any_of(type, INT2OID, INT4OID, INT8OID, FLOAT4OID, FLOAT8OID, NUMERICOID)
             ? std::optional(ValueFilter::Reading::Number)
             : std::nullopt;
}

XMLROX_FUNCTION(xmlrox_comparisons) {
  const auto* call = plan::node_if<FuncExpr>(T_FuncExpr, fcinfo->flinfo->fn_expr);
  if (call == nullptr || PG_NARGS() % plan::kArgumentsOfComparison != 0) {
    refuse_comparisons();
  }
  const auto expression = [&](int position) {
    return static_cast<const ::Node*>(list_nth(call->args, position));
  };
  const auto type_at = [&](int position) {
    return call_pg([&] { return exprType(expression(position)); });
  };
  pathindex::ColumnFilters filters;
  for (int first = 0; first < PG_NARGS(); first += plan::kArgumentsOfComparison) {
    const bool is_name = type_at(first) == NAMEOID;
    if ((!is_name && type_at(first) != TEXTOID) || type_at(first + 1) != TEXTOID ||
        PG_ARGISNULL(first + 1)) {
      refuse_comparisons();
    }
    if (!PG_ARGISNULL(first)) {
      const std::string_view subject =
          is_name ? to_utf8(PG_GETARG_CSTRING(first)) : utf8_of(PG_GETARG_DATUM(first));
      const TypedComparison comparison = {
          bytes_of(PG_GETARG_DATUM(first + 1)), type_at(first + 2), type_at(first + 3),
          call_pg([&] { return exprTypmod(expression(first + 3)); })};
      pathindex::add_filter(
          {std::string(subject), is_name, filter_of(comparison, fcinfo->args[first + 2])}, filters);
    }
  }
  return make_varlena(pathindex::encode_filters(filters));
}

}  // namespace xmlrox::pg
