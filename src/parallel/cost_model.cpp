#include "parallel/cost_model.hpp"

#include <algorithm>

#include "estimate/text_costs.hpp"

namespace xmlrox {
namespace {

bool is_relative_path(const Expr& expr) {
  return expr.kind == ExprKind::Path && expr.child(0).kind == ExprKind::ContextItem &&
         std::ranges::all_of(expr.children_from(1), [](const Expr* step) {
           return step->kind == ExprKind::Step && step->as<StepExpr>().axis != Axis::Namespace;
         });
}

}  // namespace

double CostModel::per_node(double total, const PathSet& paths) const {
  return total / std::max(1.0, static_cast<double>(nodes_on(summary_, paths)));
}

double CostModel::child_elements(const PathSet& paths) const {
  double children = 0;
  for (const PathId path : paths) {
    for (const PathId child : summary_.children_of(path)) {
      children += summary_.paths[child].kind == NodeKind::Element ? summary_.paths[child].nodes : 0;
    }
  }
  return per_node(children, paths);
}

std::vector<StepCost> CostModel::annotate(std::span<const Expr* const> steps,
                                          const PathSet& contexts) const {
  std::vector<StepCost> costs(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    check_interrupts();
    const auto& step = steps[i]->as<StepExpr>();
    const PathSet& before = i == 0 ? contexts : costs[i - 1].paths;
    StepCost& own = costs[i];
    own.paths = paths_matching(summary_, step.test);
    keep_related_paths(summary_, before, Relation::of(step.axis), own.paths);
    own.fanout = per_node(static_cast<double>(nodes_on(summary_, own.paths)), before);
    for (const Expr* condition : step.children) {
      const PredicateCost more = predicate(*condition, own.paths);
      own.predicates = {std::min(own.predicates.selectivity, more.selectivity),
                        own.predicates.cost + more.cost};
    }
    own.cardinality =
        own.fanout * (i == 0 ? 1 : costs[i - 1].cardinality) * own.predicates.selectivity;
  }
  double rest = 0;
  for (std::size_t i = steps.size(); i-- > 0;) {
    StepCost& own = costs[i];
    const bool is_bare_end = i + 1 == steps.size() && steps[i]->children.empty();
    rest = own.cost =
        own.fanout *
        (is_bare_end ? 1 : rest + own.predicates.cost + child_elements(own.paths) * child_cost_);
  }
  return costs;
}

// Equations 5 and 6.
PredicateCost CostModel::predicate(const Expr& expr, const PathSet& contexts) const {
  check_stack();
  if (expr.kind != ExprKind::And && expr.kind != ExprKind::Or) {
    return operand(expr, contexts, false);
  }
  const bool is_and = expr.kind == ExprKind::And;
  PredicateCost all = {is_and ? 1.0 : 0.0, 0};
  for (const Expr* part : expr.children) {
    const PredicateCost one = predicate(*part, contexts);
    all.selectivity = is_and ? std::min(all.selectivity, one.selectivity)
                             : std::max(all.selectivity, one.selectivity);
    all.cost += one.cost;
  }
  return all;
}

// Equation 3 for a path. The paper has no other operands: here each operator is one visit, and a
// string value visits its node's subtree.
PredicateCost CostModel::operand(const Expr& expr, const PathSet& contexts,
                                 bool reads_value) const {
  check_stack();
  if (!expr.facts.uses_item) {
    return {};
  }
  if (!is_relative_path(expr)) {
    const bool reads_values =
        !expr.calls(Fn::Count) && !expr.calls(Fn::Not) && !expr.calls(Fn::Exists);
    double cost = expr.children.empty() ? mean_subtree_size(summary_, contexts) : 1;
    for (const Expr* part : expr.children) {
      cost += operand(*part, contexts, reads_values).cost;
    }
    return {1, cost};
  }
  const std::vector<StepCost> steps = annotate(expr.children_from(1), contexts);
  double selectivity = 1;
  for (const StepCost& step : steps) {
    selectivity *= std::min(step.fanout, 1.0) * step.predicates.selectivity;
  }
  const double values =
      reads_value ? steps.back().cardinality * mean_subtree_size(summary_, steps.back().paths) : 0;
  return {selectivity, steps.front().cost + values};
}

}  // namespace xmlrox
