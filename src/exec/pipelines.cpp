// Passes a value through the operators of a path or a filter.
#include <algorithm>

#include "eval/paths.hpp"
#include "exec/operators.hpp"

namespace xmlrox {
namespace {

Column apply_operator(Executor& executor, const Plan& plan, const Column& input, Batch& batch,
                      Need need) {
  switch (plan.op) {
    case Op::Graph:
      return apply_graph(executor, plan.as<GraphPlan>(), input, batch, need);
    case Op::Filter:
      return apply_filters(executor, plan.inputs, input, batch, need);
    case Op::Position:
      return apply_position(executor, plan.as<PositionPlan>(), input, batch);
    case Op::ValueJoin:
      return apply_value_join(executor, plan.as<JoinPlan>(), input, batch, need);
    default:
      return apply_each(executor, plan, input, batch, need);
  }
}

// A join knows the items that it has indexed by their identity.
Column apply_for_join(Executor& executor, const Plan& plan, const Column& input, Batch& batch) {
  std::optional<Executor::KeptResult>& kept = executor.kept_result(plan);
  if (!kept || !kept->input.is_same(0, input, 0)) {
    Batch first(batch, 0);
    Column output = apply_operator(executor, plan, input.row(0), first, Need::Items);
    kept = {input.row(0), std::move(output)};
  }
  return kept->output;
}

// What the operators, and then a reader with `need`, need of the value that they are given.
Need need_of(PlanSpan operators, Need need) {
  if (operators.empty()) {
    return need;
  }
  const Plan& next = *operators[0];
  return next.op == Op::Position && !next.as<PositionPlan>().is_reversed &&
                 literal_number(*next.expr) == 1
             ? Need::First
             : Need::Items;
}

}  // namespace

Column apply_operators(Executor& executor, PlanSpan operators, Column input, Batch& batch,
                       Need need) {
  for (; !operators.empty(); operators = operators.subspan(1)) {
    const Plan* plan = operators[0];
    if (input.as_documents() == nullptr && input.longest_row(batch.size()) == 0) {
      break;
    }
    input = executor.evaluator().at(*plan->expr, [&] {
      return plan->feeds_join && input.is_uniform(batch.size())
                 ? apply_for_join(executor, *plan, input, batch)
                 : apply_operator(executor, *plan, input, batch,
                                  need_of(operators.subspan(1), need));
    });
  }
  return input;
}

Column start_pipeline(Executor& executor, const Plan& plan, Batch& batch) {
  Column start = executor.evaluate(plan.input(0), batch, need_of(plan.inputs_from(1), Need::Items));
  const Expr& path = *plan.expr;
  if (path.kind == ExprKind::Path && !path.child(0).facts.only_nodes && !start.is_stored() &&
      start.as_documents() == nullptr) {
    // `a` and `./a` fail with different codes.
    const bool is_implicit =
        path.child(0).kind == ExprKind::ContextItem && path.child(0).offset == path.child(1).offset;
    for (std::size_t row = 0; is_implicit && row < (start.is_constant() ? 1 : batch.size());
         ++row) {
      require_nodes(start.value(row), "XPTY0020");
    }
  }
  return start;
}

Column run_pipeline(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  const PlanSpan operators = plan.inputs_from(1);
  if (batch.size() == 1 &&
      std::ranges::find(operators, Op::Position, &Plan::op) != operators.end()) {
    return drain(*open_stream(executor, plan, batch, {need}), need);
  }
  return apply_operators(executor, operators, start_pipeline(executor, plan, batch), batch, need);
}

}  // namespace xmlrox
