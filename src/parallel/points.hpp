// The places at which a path can be partitioned.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "graph/path_run.hpp"
#include "parallel/slices.hpp"
#include "plan/query_plan.hpp"

namespace xmlrox {

// A step of a whole path from the documents, counted from one. Zero stands for the documents.
class Point {
 public:
  Point(const GraphPlan& path, std::size_t step) : path_(path), step_(step) {}

  const GraphPlan& path() const { return path_; }
  bool is_documents() const { return step_ == 0; }
  const StepExpr& step() const { return path_.steps[step_ - 1]->as<StepExpr>(); }
  std::span<const Expr* const> prefix() const { return std::span(path_.steps).first(step_); }
  std::span<const Expr* const> suffix() const { return std::span(path_.steps).subspan(step_); }

  // True when a slice of its nodes leads to results in that slice alone, so that the slices have
  // no result in common and follow each other in document order.
  bool can_be_sliced() const;

  // Adds what makes that so.
  void add_grain(const Summary& summary, Slices::Grain& grain) const;

  // Its vertex in the path's plan. Not for the documents.
  PlanPlace place() const;

  // Its predicates as the operands of one `and` or `or`. None unless there are two or more.
  struct Branches {
    std::vector<const Expr*> conditions;
    bool is_or = false;
  };
  Branches branches() const;

  // The path up to here with one of those in place of all the predicates.
  PathPlan plan_branch(const Expr& condition) const;

 private:
  const GraphPlan& path_;
  std::size_t step_;
};

}  // namespace xmlrox
