// A query in normal form with its plans. Independent of any data, and immutable.
#pragma once

#include "base/plan_note.hpp"
#include "plan/plan.hpp"
#include "rewrite/rules.hpp"

namespace xmlrox {

class QueryPlan {
 public:
  explicit QueryPlan(NormalForm form);

  const Module& module() const { return *form_.module; }
  const NormalForm& form() const { return form_; }
  const Plan& root() const { return of(*module().body.expr); }
  std::size_t size() const { return plans_.size(); }

  // Of a function's body, a subplan, or a constant in a graph.
  const Plan& of(const Expr& expr) const { return *by_expr_[expr.id].value; }
  // Of a predicate in a graph: a test, or for a positional one a Position.
  const Plan& test_of(const Expr& predicate) const { return *by_expr_[predicate.id].test; }
  const PositionPlan& position_of(const Expr& predicate) const {
    return *by_expr_[predicate.id].position;
  }
  // Of a condition in a graph: a Compare that is given its operands.
  const Plan& comparison_of(const ValueCondition& condition) const {
    return *by_expr_[condition.comparison->id].comparison;
  }

  // Large enough for any body.
  const Body& largest_frame() const { return largest_frame_; }

  // For EXPLAIN.
  std::vector<PlanNote> describe() const;

 private:
  friend class Planner;

  struct ExprPlans {
    const Plan* value = nullptr;
    const Plan* test = nullptr;
    const PositionPlan* position = nullptr;
    const Plan* comparison = nullptr;
  };

  NormalForm form_;
  std::vector<std::unique_ptr<Plan>> plans_;
  std::vector<ExprPlans> by_expr_;
  Body largest_frame_;
};

// If `plan` is steps from `/` or `.`, or a union of such, each of which is one Graph: those.
std::vector<const GraphPlan*> graphs_from_focus(const Plan& plan);

// The texts of the notes that a run adds to.
std::string describe(const JoinPlan& join);
std::string describe(const GraphJoinPlan& join);
std::string describe_steps(ExprSpan steps);
std::string describe_keys(const Plan& clause);

}  // namespace xmlrox
