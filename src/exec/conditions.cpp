// The operators that are true or false. Each narrows a batch to the rows that pass.
#include "exec/operators.hpp"
#include "join/pair_join.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// A part sees only the rows that the parts before it have left open.
Selection select_connected(Executor& executor, const Plan& plan, Batch& batch) {
  const bool is_and = plan.op == Op::And;
  Selection open = all_positions(batch.size());
  for (const Plan* part : plan.inputs) {
    if (open.empty()) {
      break;
    }
    std::optional<Batch> rest;
    Selection passed = executor.select(
        *part, open.size() == batch.size() ? batch : rest.emplace(batch, open.copy()));
    open = gather(open, is_and ? std::move(passed) : complement(passed, open.size()));
  }
  return is_and ? std::move(open) : complement(open, batch.size());
}

Column find_any(Executor& executor, const Plan& plan, Batch& batch) {
  if (batch.size() > 1) {
    return executor.evaluate(plan, batch, Need::Any);
  }
  return drain(*executor.open(plan, batch, {Need::Any, true}), Need::Any);
}

Selection select_existing(Executor& executor, const Plan& plan, Batch& batch) {
  const Expr& expr = *plan.expr;
  const auto fast = [&] { return find_any(executor, plan.input(0), batch); };
  const Column found =
      !expr.facts.may_fail
          ? fast()
          : executor.speculate(expr, batch, fast, [&](std::size_t /*row*/, const Focus& focus) {
              return sequence_of_length(executor.evaluator().exists(expr, focus) ? 1 : 0);
            });
  return select_where(batch.size(), [&](std::size_t row) { return found.size(row) > 0; });
}

}  // namespace

Selection select_rows(Executor& executor, const Plan& plan, Batch& batch) {
  switch (plan.op) {
    case Op::And:
    case Op::Or:
      return select_connected(executor, plan, batch);
    case Op::Not:
      return complement(executor.select(plan.input(0), batch), batch.size());
    case Op::Boolean:
      return executor.select(plan.input(0), batch);
    case Op::Exists:
      return select_existing(executor, plan, batch);
    case Op::SemiJoin: {
      std::optional<Selection> rows = select_by_semi_join(executor, plan.as<GraphPlan>(), batch);
      return rows ? std::move(*rows) : executor.select(plan.input(1), batch);
    }
    case Op::Compare:
      return select_comparison(executor, plan, batch);
    default:
      break;
  }
  const Column values = executor.evaluate(plan, batch);
  if (const double* scalars = values.scalars()) {
    return select_where(batch.size(), [&](std::size_t row) {
      return values.size(row) > 0 && std::abs(scalars[row]) > 0;
    });
  }
  return select_where(batch.size(), [&](std::size_t row) {
    if (values.is_stored()) {
      return values.size(row) > 0;
    }
    const Sequence& value = values.value(row);
    return value.size() == 1 && value.front().type() == AtomicType::Boolean
               ? value.front().boolean()
               : effective_boolean_value(value);
  });
}

}  // namespace xmlrox
