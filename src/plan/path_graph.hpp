// Turns steps and predicates in normal form into join graphs.
#pragma once

#include "graph/path_plan.hpp"
#include "syntax/shapes.hpp"

namespace xmlrox {

// How many of the first `steps` a graph can take.
std::size_t plannable_steps(ExprSpan steps);
bool has_positional_step(ExprSpan steps);
// One bare step whose nodes are counted without a join: upwards, or to children of any name.
bool is_countable_step(ExprSpan steps);

// The steps of `expr`, if it is the variable or a path from it that can be a branch of a graph.
// kNoSlot stands for the context item.
std::optional<ExprSpan> branch_steps(const Expr& expr, Slot variable = kNoSlot);

// The paths that the steps can lead to from a document, whatever their predicates.
PathSet paths_reached(const Summary& summary, ExprSpan steps);

// `branch op constant`, with or without a conversion of the branch.
struct PathComparison {
  ExprSpan steps;
  ValueCondition condition;
};
std::optional<PathComparison> as_path_comparison(const Expr& expr);

class GraphBuilder {
 public:
  explicit GraphBuilder(JoinGraph& graph) : graph_(graph) {}

  // The steps may not be positional. Returns the vertex that they end at.
  VertexId add_steps(VertexId from, ExprSpan steps);
  VertexId add_step(VertexId from, const StepExpr& step, ExprSpan predicates);
  // Their variables are read when the graph runs.
  void add_predicates(VertexId vertex, ExprSpan predicates);
  void add_predicate(VertexId vertex, const Expr& predicate);

 private:
  JoinGraph& graph_;
};

PathPlan plan_path(ExprSpan steps);
std::vector<PlanNote> describe(const PathPlan& plan);

}  // namespace xmlrox
