// Makes the plans of a QueryPlan. It reads the normal form, and normalizes nothing itself.
#pragma once

#include "plan/query_plan.hpp"

namespace xmlrox {

class Planner {
 public:
  explicit Planner(QueryPlan& query)
      : query_(query),
        module_(*query.form_.module),
        uses_per_value_(query.form_.allows(kPerValue)),
        uses_per_path_(query.form_.allows(kPerPath)) {}
  void plan_module();

 private:
  struct Weight {
    bool reads_much = false;
    bool calls_functions = false;
  };
  class GraphJoinBuilder;

  template <typename T = Plan>
  T& make(Op op, const Expr& expr, Plans inputs = {}) {
    auto plan = std::make_unique<T>();
    plan->op = op;
    plan->id = static_cast<std::uint32_t>(query_.plans_.size());
    plan->expr = &expr;
    static_cast<Plan&>(*plan).inputs = std::move(inputs);
    return static_cast<T&>(*query_.plans_.emplace_back(std::move(plan)));
  }
  QueryPlan::ExprPlans& plans_of(const Expr& expr);

  // planner.cpp
  const Plan* value(const Expr& expr);
  const Plan* test(const Expr& expr);
  Plans values(ExprSpan exprs);
  Plans tests(ExprSpan exprs);
  const Plan* operator_for(const Expr& expr);
  const Plan* call(const Expr& call);
  const Plan* branches(Op op, const Expr& expr, Plans inputs);
  const Plan* left_to_evaluator(const Expr& expr, const char* reason);
  Weight mark_subplans(const Expr& expr);

  // plan_paths.cpp
  const Plan* pipeline(const Expr& expr);
  GraphPlan& graph(ExprSpan steps);
  const Plan* whole_graph(ExprSpan steps);
  const Plan* positional_step(std::vector<const Expr*> before, const StepExpr& step,
                              const Expr& start, bool joins_first);
  void add_stepwise(ExprSpan steps, Plans& operators);
  void add_predicates(ExprSpan predicates, bool is_reversed, Plans& operators);
  const PositionPlan* position(const Expr& predicate, bool is_reversed);
  const Plan* semi_join(const Expr& expr, const Plan* alternative);
  void plan_expressions_of(const JoinGraph& graph);
  const StepExpr* step_with(const StepExpr& step, ExprSpan predicates);

  // plan_joins.cpp
  JoinPlan* value_join(ExprSpan conditions, Slot anchor, std::span<const Slot> unbound);
  const Plan* graph_join(const Expr& flwor, std::size_t& clause);

  // plan_loops.cpp
  const Plan* flwor(const Expr& flwor);
  const Plan* clause(const Expr& flwor, std::size_t index);

  QueryPlan& query_;
  Module& module_;
  bool uses_per_value_;
  bool uses_per_path_;
  bool is_in_per_value_ = false;  // or in a PerPath
};

// If `expr` is a costly function of the text of one operand: that operand.
const Expr* sole_text_operand(const Expr& expr);
// If `expr` reads only the names of one node and of its ancestors: that node.
const Expr* sole_named_operand(const Expr& expr);

}  // namespace xmlrox
