// The part of a QueryEstimator for clauses and conditions.
#include <algorithm>
#include <cmath>

#include "estimate/distribution.hpp"
#include "estimate/query_estimator.hpp"

namespace xmlrox {
namespace {

// In nanoseconds: to bind a tuple, and to compare two while sorting or grouping.
constexpr double kTupleCost = 30;
constexpr double kTupleOrderCost = 20;

constexpr double kMostTuples = 1e30;

}  // namespace

// Returns the tuples for each evaluation, and leaves `evaluations_` counting them.
double QueryEstimator::estimate_clauses(Exprs clauses, const Items& focus) {
  const double outer = evaluations_;
  double tuples = 1;
  for (const Expr* clause : clauses) {
    switch (clause->kind) {
      case ExprKind::ForClause:
      case ExprKind::WindowClause: {
        Items input = estimate(clause->child(0), focus);
        tuples *= std::exchange(input.count, 1);
        variables_[clause->as<BindingExpr>().variable().slot] = std::move(input);
        break;
      }
      case ExprKind::LetClause:
        variables_[clause->as<BindingExpr>().variable().slot] = estimate(clause->child(0), focus);
        break;
      case ExprKind::WhereClause:
        tuples *= selectivity(clause->child(0), focus);
        break;
      case ExprKind::GroupByClause:
      case ExprKind::OrderByClause:
        nanoseconds_ += evaluations_ * kTupleOrderCost * std::log2(tuples + 2);
        if (clause->kind == ExprKind::GroupByClause) {
          tuples = estimate_groups(clause->as<KeysExpr>(), tuples);
        }
        break;
      default:
        break;
    }
    tuples = std::min(tuples, kMostTuples);
    evaluations_ = std::min(outer * tuples, kMostTuples);
  }
  // Conditions become joins, so the tuples that they reject are never made.
  nanoseconds_ += evaluations_ * kTupleCost;
  return tuples;
}

double QueryEstimator::estimate_groups(const KeysExpr& clause, double tuples) {
  double groups = 1;
  for (const Expr* key : clause.children) {
    const double distinct = variables_[key->as<VariableExpr>().slot].population.distinct_values();
    groups = std::min(tuples, groups * (distinct > 0 ? distinct : std::sqrt(tuples)));
  }
  for (const Slot slot : clause.carried) {
    variables_[slot].count *= groups > 0 ? tuples / groups : 1;
  }
  return groups;
}

QueryEstimator::Items QueryEstimator::estimate_flwor(const Expr& flwor, const Items& focus) {
  const double outer = evaluations_;
  const double tuples =
      estimate_clauses(std::span(flwor.children).first(flwor.children.size() - 1), focus);
  Items result = estimate(flwor.last_child(), focus);
  evaluations_ = outer;
  result.count = std::min(result.count * tuples, kMostTuples);
  return result;
}

double QueryEstimator::selectivity(const Expr& condition, const Items& focus) {
  check_stack();
  if (condition.kind == ExprKind::And) {
    double product = 1;
    for (const Expr* part : condition.children) {
      product *= selectivity(*part, focus);
    }
    return product;
  }
  const std::vector<Slot>& free = condition.facts.free_variables;
  const bool compares =
      condition.kind == ExprKind::GeneralCompare || condition.kind == ExprKind::ValueCompare;
  if (compares && condition.as<CompareExpr>().op == CompareOp::Equal && free.size() > 1) {
    const Comparand& left = comparand(condition.child(0));
    const Comparand& right = comparand(condition.child(1));
    if (left.values.values > 0 && right.values.values > 0) {
      return chance_of_any(equality_selectivity(left.values, right.values),
                           left.count * right.count);
    }
  }
  if (condition.calls({Fn::Not, Fn::Boolean})) {
    const double chance = selectivity(condition.child(0), focus);
    return condition.calls(Fn::Not) ? 1 - chance : chance;
  }
  // The innermost variable is taken to vary, and the others to stay.
  if (Items* anchor = free.empty() ? nullptr : &variables_[free.back()];
      anchor != nullptr && anchor->count == 1 && !anchor->population.parts.empty()) {
    Population narrowed = anchor->population;
    const double share = filter(condition, free.back(), narrowed);
    if (free.size() == 1) {
      anchor->population = std::move(narrowed);
    }
    return share;
  }
  if (condition.calls(Fn::Exists) || condition.calls(Fn::Empty) || condition.facts.only_nodes) {
    const double count =
        estimate(condition.facts.only_nodes ? condition : condition.child(0), focus).count;
    return condition.calls(Fn::Empty) ? std::exp(-count) : -std::expm1(-count);
  }
  return guessed_selectivity_of(condition);
}

}  // namespace xmlrox
