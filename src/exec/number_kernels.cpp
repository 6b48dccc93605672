// The kernels for numbers, casts and aggregates.
#include <algorithm>

#include "base/number.hpp"
#include "eval/comparisons.hpp"
#include "exec/kernels.hpp"
#include "exec/key_index.hpp"
#include "exec/numbers.hpp"
#include "exec/reshaping.hpp"
#include "exec/texts.hpp"
#include "join/value_test.hpp"
#include "xdm/arithmetic.hpp"
#include "xdm/atomize.hpp"
#include "xdm/cast.hpp"

namespace xmlrox {
namespace {

// A shorter sequence is searched as it is.
constexpr std::size_t kLeastSearchedItems = 16;

NumberRules rules_of(const KernelCall& call) {
  return call.is_xpath1() ? NumberRules::XPath1 : NumberRules::XQuery;
}

bool has_untyped_nodes(const KernelCall& call, std::size_t index) {
  const Column& column = call.arguments[index];
  return call.is_xpath1() ? column.is_stored() : column.has_untyped_nodes();
}

// False if the result is no exact double, or is an error.
bool integer_arithmetic(ArithmeticOp op, std::int64_t left, std::int64_t right,
                        std::int64_t& result) {
  if (op == ArithmeticOp::Modulo || op == ArithmeticOp::IntegerDivide) {
    if (right != 0) {
      result = op == ArithmeticOp::Modulo ? left % right : left / right;
    }
    return right != 0;
  }
  result = op == ArithmeticOp::Add ? left + right : left - right;
  return (op != ArithmeticOp::Multiply || !__builtin_mul_overflow(left, right, &result)) &&
         is_exact_as_double(result);
}

std::optional<Column> calculate(const KernelCall& call) {
  const Column& left = call.arguments[0];
  const Column& right = call.arguments[1];
  const ArithmeticOp op = call.plan.expr->as<ArithmeticExpr>().op;
  const std::optional<AtomicType> left_type = Numbers::type_of(left, call.rows, rules_of(call));
  const std::optional<AtomicType> right_type = Numbers::type_of(right, call.rows, rules_of(call));
  const bool is_double = left_type == AtomicType::Double || right_type == AtomicType::Double;
  const bool is_integer = left_type == AtomicType::Integer && right_type == AtomicType::Integer;
  if (!left_type || !right_type ||
      !(is_double ? op != ArithmeticOp::IntegerDivide : is_integer && op != ArithmeticOp::Divide)) {
    return std::nullopt;
  }
  const Numbers lefts(left, right, call.rows, rules_of(call));
  const Numbers rights(right, left, call.rows, rules_of(call));
  WorkArray<double> results(call.rows);
  Selection lengths(call.rows, 1);
  if (!call.is_xpath1()) {
    for_each_index(call.rows, [&](std::size_t row) {
      lengths[row] = static_cast<std::uint32_t>(left.size(row) * right.size(row));
    });
  }
  bool is_exact = true;
  for_each_index(call.rows, [&](std::size_t row) {
    std::int64_t integer = 0;
    if (!is_double && lengths[row] > 0) {
      is_exact &= integer_arithmetic(op, static_cast<std::int64_t>(lefts[row]),
                                     static_cast<std::int64_t>(rights[row]), integer);
    }
    results[row] =
        is_double ? double_arithmetic(op, lefts[row], rights[row]) : static_cast<double>(integer);
  });
  return is_exact ? std::optional(
                        Column::of_scalars(is_double ? AtomicType::Double : AtomicType::Integer,
                                           std::move(results), std::move(lengths)))
                  : std::nullopt;
}

std::optional<Column> cast_texts(const KernelCall& call) {
  const auto& cast = call.plan.expr->as<CastExpr>();
  const Column& column = call.arguments[0];
  const AtomicType type = cast.target.type;
  if (cast.target.is_list || !cast.allows_empty || type == AtomicType::QName ||
      !TextReader::has_single_texts(column, call.rows)) {
    return std::nullopt;
  }
  TextReader texts(column);
  return make_column(call.rows, [&](std::size_t row) -> Sequence {
    if (column.size(row) == 0) {
      return {};
    }
    return type == AtomicType::Double
               ? Item::from_double(to_number(texts[row], NumberRules::XQuery))
               : cast_text(texts[row], type);
  });
}

std::optional<Column> take_numbers(const KernelCall& call) {
  const Column& column = call.arguments[0];
  if (!(call.is_xpath1() && column.is_stored()) &&
      !TextReader::has_single_texts(column, call.rows)) {
    return std::nullopt;
  }
  TextReader texts(column);
  return make_scalars(call.rows, AtomicType::Double, [&](std::size_t row) {
    const std::string_view text = texts[row];
    const double number = parse_xpath_number(text);
    return std::isnan(number) && !call.is_xpath1() ? parse_double(text).value_or(number) : number;
  });
}

double fold(Fn function, double so_far, double next) {
  if (function == Fn::Sum || function == Fn::Avg) {
    return so_far + next;
  }
  return !std::isnan(so_far) &&
                 (std::isnan(next) || (function == Fn::Min ? next < so_far : next > so_far))
             ? next
             : so_far;
}

// A row that begins as the one before it does, as with preceding siblings, goes on from there.
std::optional<Column> aggregate_nodes(const KernelCall& call, Fn function) {
  if (call.arguments.size() > 1 || !has_untyped_nodes(call, 0)) {
    return std::nullopt;
  }
  const Column& column = call.arguments[0];
  TextReader texts(column);
  Stretch done = {0, 0};
  double total = 0;
  WorkArray<double> results(call.rows, 0);
  Selection lengths(call.rows, 1);
  const NumberRules rules = rules_of(call);
  for_each_index(call.rows, [&](std::size_t row) {
    const Stretch own = column.stretch(row);
    if (own.size() == 0) {
      lengths[row] = call.is_xpath1() ? 1 : 0;
      return;
    }
    std::size_t known = own.begin == done.begin && own.end >= done.end ? done.size() : 0;
    if (known == 0) {
      total = call.is_xpath1() ? 0 : to_number(texts.text(row, known++), rules);
    }
    double so_far = total;  // which no call can change, so it stays in a register
    for (; known < own.size(); ++known) {
      check_interrupts();
      so_far = fold(function, so_far, to_number(texts.text(row, known), rules));
    }
    total = so_far;
    done = own;
    results[row] = function == Fn::Avg ? total / own.size() : total;
  });
  const bool has_empty_sum = function == Fn::Sum && std::ranges::find(lengths, 0U) != lengths.end();
  const Column totals =
      Column::of_scalars(AtomicType::Double, std::move(results), std::move(lengths));
  // The sum of nothing is an integer.
  return !has_empty_sum ? totals : make_column(call.rows, [&](std::size_t row) {
    return totals.size(row) == 0 ? Item::from_size(0) : totals.item(row, 0);
  });
}

std::optional<Column> distinct_texts(const KernelCall& call) {
  const Column& column = call.arguments[0];
  if (call.arguments.size() > 1 || !call.compares_codepoints() ||
      !TextReader::has_only_texts(column, call.rows) ||
      (column.longest_row(call.rows) < kLeastSearchedItems &&
       call.executor.uses_cost_thresholds())) {
    return std::nullopt;
  }
  const bool is_untyped = column.has_untyped_nodes();
  TextReader texts(column);
  return make_column(call.rows, [&](std::size_t row) {
    TextDictionary seen;
    Sequence values;
    const auto own = static_cast<std::uint32_t>(row);
    const Selection numbers = seen.add_all(texts, {own, own + 1});
    for_each_index(wants_items(call.need) ? numbers.size() : 0, [&](std::size_t index) {
      if (numbers[index] == values.size()) {
        values.append(is_untyped ? Item::from_untyped(seen[numbers[index]])
                                 : atomize(column.item(row, index)));
      }
    });
    return wants_items(call.need) ? values : sequence_of_length(seen.size());
  });
}

struct SearchedState : OperatorState {
  SharedIndex searched;
};

std::optional<Column> find_positions(const KernelCall& call) {
  const Column& searched = call.arguments[0];
  const Column& sought = call.arguments[1];
  if (call.arguments.size() > 2 || !searched.is_uniform(call.rows) ||
      searched.size(0) < kLeastSearchedItems) {
    return std::nullopt;
  }
  KeyIndex* index = call.executor.state_of<SearchedState>(call.plan).searched.of(
      searched.row(0), call.rows, {ExprKind::ValueCompare, CompareOp::Equal, call.plan.expr},
      call.executor);
  std::optional<Matches> found = index != nullptr ? index->find(sought, call.rows) : std::nullopt;
  for (std::size_t row = 0; found && row < call.rows; ++row) {
    // The function's own rules decide about an argument that is not one atomic value.
    if (sought.size(row) != 1 || sought.item(row, 0).is_function()) {
      return std::nullopt;
    }
  }
  return found ? std::optional(positions_of(*found, call.need)) : std::nullopt;
}

}  // namespace

std::optional<Column> operator_kernel(const KernelCall& call) {
  switch (call.plan.expr->kind) {
    case ExprKind::Arithmetic:
      return calculate(call);
    case ExprKind::Cast:
      return cast_texts(call);
    case ExprKind::Concat:
      return concatenation_kernel(call);
    default:
      return std::nullopt;
  }
}

std::optional<Column> sequence_kernel(const KernelCall& call) {
  if (call.arguments.empty()) {
    return std::nullopt;
  }
  const Column& first = call.arguments[0];
  const auto has_sizes = [&](std::size_t least, std::size_t most) {
    for (std::size_t row = 0; row < call.rows; ++row) {
      if (first.size(row) < least || first.size(row) > most) {
        return false;
      }
    }
    return true;
  };
  switch (const Fn function = call.plan.expr->function_id(); function) {
    case Fn::Number:
      return take_numbers(call);
    case Fn::Sum:
    case Fn::Avg:
    case Fn::Min:
    case Fn::Max:
      return aggregate_nodes(call, function);
    case Fn::DistinctValues:
      return distinct_texts(call);
    case Fn::IndexOf:
      return find_positions(call);
    case Fn::Data: {
      if (call.plan.input(0).facts().only_atomic) {
        return first;
      }
      TextReader reader(first);
      return make_column(call.rows, [&](std::size_t row) { return reader.atomized(row); });
    }
    case Fn::ZeroOrOne:
    case Fn::ExactlyOne:
    case Fn::OneOrMore:
      return has_sizes(function == Fn::ZeroOrOne ? 0 : 1, function == Fn::OneOrMore ? SIZE_MAX : 1)
                 ? std::optional(first)
                 : std::nullopt;
    case Fn::Unordered:
      return first;
    default:
      return std::nullopt;
  }
}

}  // namespace xmlrox
