// The operators that need the values of all their inputs. A typed kernel takes the columns that it
// can; for any others, the evaluator's own function is called on each row.
#include "eval/calls.hpp"

#include <algorithm>

#include "eval/call_site.hpp"
#include "eval/constructors.hpp"
#include "eval/functions/registry.hpp"
#include "eval/operators.hpp"
#include "exec/kernels.hpp"
#include "exec/operators.hpp"
#include "exec/texts.hpp"

namespace xmlrox {
namespace {

// Reads the operands of one row after another.
class RowOperands {
 public:
  template <typename Atomizes>
  RowOperands(std::span<const Column> columns, Atomizes atomizes)
      : columns_(columns), values_(columns.size()) {
    for (std::size_t index = 0; index < columns.size(); ++index) {
      readers_.push_back(columns[index].is_stored() && atomizes(index)
                             ? std::make_unique<TextReader>(columns[index])
                             : nullptr);
    }
    last_.resize(columns.size());
  }

  Arguments at(std::size_t row) {
    for (std::size_t index = 0; index < values_.size(); ++index) {
      const Column& column = columns_[index];
      if (readers_[index] && (row == 0 || column.stretch(row) != column.stretch(row - 1))) {
        last_[index] = readers_[index]->atomized(row);
      }
      values_[index] = readers_[index] ? last_[index] : column.at(row);
    }
    return values_;
  }

 private:
  std::span<const Column> columns_;
  std::vector<std::unique_ptr<TextReader>> readers_;  // null where nodes are passed as they are
  std::vector<Sequence> values_;
  std::vector<Sequence> last_;
};

std::size_t rows_to_compute(const Plan& plan, std::span<const Column> columns, const Batch& batch) {
  return plan.facts().constructs ? batch.size() : distinct_rows(columns, batch.size());
}

// The argument of a sum, a minimum or a maximum, with that of its earlier items in their place.
Column folded_argument(Executor& executor, const Plan& plan, Batch& batch) {
  const std::size_t most_kept = executor.uses_cost_thresholds() ? 4096 : 2;
  const std::unique_ptr<ItemStream> pieces = executor.open(plan.input(0), batch, {});
  Sequence items;
  while (const std::optional<Column> piece = pieces->next()) {
    if (items.size() >= most_kept) {
      const Column so_far(std::move(items));
      items = call_with(executor, plan, batch, {&so_far, 1}).at(0);
    }
    items.append(piece->is_stored() ? TextReader(*piece).atomized(0) : piece->at(0));
  }
  return Column(std::move(items));
}

}  // namespace

std::vector<Column> evaluate_inputs(Executor& executor, const Plan& plan, Batch& batch) {
  std::vector<Column> columns;
  columns.reserve(plan.inputs.size());
  for (const Plan* input : plan.inputs) {
    columns.push_back(executor.evaluate(*input, batch));
  }
  return columns;
}

Column run_call(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  if (plan.expr->calls(Fn::StringJoin) && plan.input(0).op == Op::Sequence &&
      plan.inputs.size() == 2 && plan.input(1).op == Op::Literal &&
      plan.input(1).facts().only_texts()) {
    const std::vector<Column> members = evaluate_inputs(executor, plan.input(0), batch);
    return join_members({executor, plan, members, distinct_rows(members, batch.size()), need},
                        plan.input(1).expr->as<LiteralExpr>().value.string());
  }
  const bool folds = batch.size() == 1 && plan.inputs.size() == 1 &&
                     plan.input(0).op == Op::Flwor && plan.expr->calls({Fn::Sum, Fn::Min, Fn::Max});
  const std::vector<Column> arguments = folds ? std::vector{folded_argument(executor, plan, batch)}
                                              : evaluate_inputs(executor, plan, batch);
  const KernelCall call = {executor, plan, arguments, rows_to_compute(plan, arguments, batch),
                           need};
  std::optional<Column> result = text_kernel(call);
  result = result ? result : sequence_kernel(call);
  return result ? *result : call_with(executor, plan, batch, arguments);
}

Column call_with(Executor& executor, const Plan& plan, Batch& batch,
                 std::span<const Column> arguments) {
  const Builtin& function = *plan.expr->as<CallExpr>().builtin;
  RowOperands operands(arguments, [&](std::size_t index) {
    return !function.is_xpath1 && function.parameter(index).item.kind == ItemKind::Atomic;
  });
  const auto call = [&](std::size_t row, const Focus& focus) {
    CallSite site(executor.evaluator(), *plan.expr, focus);
    return call_builtin(function, site, operands.at(row));
  };
  if ((function.flags & kUsesFocus) == 0) {
    return make_column(rows_to_compute(plan, arguments, batch),
                       [&](std::size_t row) { return call(row, {}); });
  }
  Facts focus_alone = plan.facts();
  focus_alone.free_variables.clear();
  std::vector<Sequence> values(batch.size());
  executor.for_each_row(focus_alone, batch, [&](std::size_t row, const Focus& focus) {
    values[row] = call(row, focus);
  });
  return Column(std::move(values));
}

Column run_operator(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  using enum ExprKind;
  const Expr& expr = *plan.expr;
  const std::vector<Column> columns = evaluate_inputs(executor, plan, batch);
  const KernelCall call = {executor, plan, columns, rows_to_compute(plan, columns, batch), need};
  std::optional<Column> result =
      expr.kind == Intersect || expr.kind == Except
          ? combine_with_shared_nodes(executor, plan, columns, call.rows, need)
          : (expr.kind == ContainsText ? contains_text_kernel(call) : operator_kernel(call));
  if (result) {
    return *result;
  }
  const bool atomizes = !executor.module().is_xpath1() &&
                        (expr.kind == Arithmetic || expr.kind == Negate || expr.kind == Cast ||
                         expr.kind == Castable || expr.kind == Concat || expr.kind == Range ||
                         expr.kind == Interpolate);
  RowOperands operands(columns, [&](std::size_t /*index*/) { return atomizes; });
  Evaluator& evaluator = executor.evaluator();
  return make_column(call.rows, [&](std::size_t row) {
    const Arguments values = operands.at(row);
    switch (expr.kind) {
      case UserCall:
        return call_function(evaluator, *expr.as<CallExpr>().function, values);
      case DynamicCall:
        return call_dynamically(expr, values);
      case Constructor:
        return construct_leaf(expr.as<ConstructorExpr>(), values);
      default:
        return evaluate_operator(evaluator, expr, {}, values);
    }
  });
}

Column run_count(Executor& executor, const Plan& plan, Batch& batch) {
  const Column counted =
      batch.size() == 1 ? drain(*executor.open(plan.input(0), batch, {Need::Count}), Need::Count)
                        : executor.evaluate(plan.input(0), batch, Need::Count);
  const std::size_t rows = counted.is_constant() ? 1 : batch.size();
  const bool is_xpath1 = executor.module().is_xpath1();
  if (!is_xpath1 && !is_exact_as_double(static_cast<std::int64_t>(counted.longest_row(rows)))) {
    return make_column(rows, [&](std::size_t row) { return Item::from_size(counted.size(row)); });
  }
  return make_scalars(rows, is_xpath1 ? AtomicType::Double : AtomicType::Integer,
                      [&](std::size_t row) { return counted.size(row); });
}

}  // namespace xmlrox
