// The operators that have no input.
#include "exec/operators.hpp"

namespace xmlrox {
namespace {

struct GlobalState : OperatorState {
  std::optional<Column> value;
};

Column evaluate_each_row(Executor& executor, const Expr& expr, Batch& batch) {
  std::vector<Sequence> values(batch.size());
  executor.for_each_row(expr.facts, batch, [&](std::size_t row, const Focus& focus) {
    values[row] = executor.evaluator().evaluate_itself(expr, focus);
  });
  return Column(std::move(values));
}

// The evaluator words the errors of a focus that is absent, or is all the documents.
bool is_one_item(const Column& focus) {
  return focus.as_documents() == nullptr && focus.size(0) == 1;
}

}  // namespace

Column run_evaluator(Executor& executor, const Plan& plan, Batch& batch) {
  Recording recording(executor.context(), "Evaluator", [&] { return sketch(*plan.expr); });
  recording.say("Reason", plan.as<EvaluatorPlan>().reason);
  recording.count("Rows", static_cast<double>(batch.size()));
  return evaluate_each_row(executor, *plan.expr, batch);
}

Column read_global(Executor& executor, const Plan& plan, Batch& /*batch*/) {
  std::optional<Column>& value = executor.state_of<GlobalState>(plan).value;
  if (!value) {
    const Slot slot = plan.expr->as<VariableExpr>().slot;
    const Global& global = executor.module().globals[slot];
    const Expr* initializer = global.is_external || global.host_name || global.variable.type
                                  ? nullptr
                                  : global.initializer.expr;
    const bool is_source =
        initializer != nullptr && executor.evaluator().starts_at_source() &&
        (initializer->kind == ExprKind::Root || initializer->kind == ExprKind::ContextItem);
    value = is_source ? Column::documents(*executor.evaluator().source())
                      : Column(executor.evaluator().global(slot));
  }
  return *value;
}

Column read_focus(Executor& executor, const Plan& plan, Batch& batch) {
  Column items = batch.get(kFocusItem);
  if (plan.expr->kind == ExprKind::ContextItem) {
    return items.as_documents() != nullptr || is_one_item(items)
               ? items
               : evaluate_each_row(executor, *plan.expr, batch);
  }
  const Column numbers = batch.get(plan.expr->calls(Fn::Last) ? kFocusSize : kFocusPosition);
  if (!is_one_item(items) || numbers.size(0) == 0) {
    return evaluate_each_row(executor, *plan.expr, batch);
  }
  return !executor.module().is_xpath1()
             ? numbers
             : make_column(numbers.is_constant() ? 1 : batch.size(), [&](std::size_t row) {
                 return Item::from_double(numbers.item(row, 0).number());
               });
}

Column read_root(Executor& executor, const Plan& plan, Batch& batch) {
  Column items = batch.get(kFocusItem);
  if (items.as_documents() != nullptr) {
    return items;
  }
  if (!items.is_stored()) {
    const Column roots = evaluate_each_row(executor, *plan.expr, batch);
    return roots.is_uniform(batch.size()) ? roots.row(0) : roots;
  }
  const NodeSet& nodes = items.nodes();
  NodeSet roots(*nodes.segment);
  Stretches stretches(items.is_constant() ? 1 : batch.size());
  for_each_index(stretches.size(), [&](std::size_t row) {
    const Pre pre = nodes.pres[items.stretch(row).begin];
    if (roots.empty() || pre < roots.pres.back() || pre > roots.lasts.back()) {
      const PreRange document = nodes.segment->documents().holding(pre).nodes;
      roots.push_back(document.first, document.last, kDocumentPath);
    }
    const auto end = static_cast<std::uint32_t>(roots.size());
    stretches[row] = {end - 1, end};
  });
  stretches.resize(roots.size() == 1 ? 1 : stretches.size());
  return {std::make_shared<NodeList>(std::move(roots)), std::move(stretches)};
}

Column read_documents(Executor& executor, const Plan& plan, Batch& batch) {
  const std::vector<Column> arguments = evaluate_inputs(executor, plan, batch);
  const Collection* collection = arguments.empty() ? executor.evaluator().source() : nullptr;
  Catalog* catalog = executor.evaluator().environment().catalog;
  if (!arguments.empty() && catalog != nullptr && arguments[0].is_uniform(batch.size()) &&
      arguments[0].size(0) == 1) {
    const Item name = arguments[0].item(0, 0);
    collection = name.type() == AtomicType::String && !name.string().empty()
                     ? catalog->open_collection(name.string())
                     : nullptr;
  }
  return collection != nullptr ? Column::documents(*collection)
                               : call_with(executor, plan, batch, arguments);
}

}  // namespace xmlrox
