#include "parallel/points.hpp"

#include <algorithm>

#include "parallel/division.hpp"
#include "plan/path_graph.hpp"

namespace xmlrox {
namespace {

void add_paths(const PathSet& more, PathSet& paths) {
  PathSet both;
  std::ranges::set_union(paths, more, std::back_inserter(both));
  paths = std::move(both);
}

}  // namespace

bool Point::can_be_sliced() const {
  if (is_documents()) {
    return true;
  }
  const Axis axis = step().axis;
  const bool counts_within_parent = axis == Axis::Child || axis == Axis::Attribute;
  return axis != Axis::Self && (counts_within_parent || !step().is_positional()) &&
         std::ranges::all_of(suffix(), [](const Expr* later) {
           return Relation::of(later->as<StepExpr>().axis).is_down();
         });
}

void Point::add_grain(const Summary& summary, Slices::Grain& grain) const {
  const PathSet paths = paths_reached(summary, prefix());
  add_paths(paths, grain.spread);
  if (!is_documents() && step().is_positional()) {
    add_paths(parent_paths(summary, paths), grain.whole);
  } else if (!suffix().empty()) {
    add_paths(paths, grain.whole);
  }
}

// A plan grows a step at a time, so the plan of a prefix numbers its vertices as the whole does.
PlanPlace Point::place() const {
  const PathPlan plan = plan_path(prefix());
  std::size_t stage = plan.stages.size() - 1;
  while (step().is_positional() && plan.stages[stage].positional.empty()) {
    --stage;
  }
  return {stage, plan.stages[stage].output};
}

Point::Branches Point::branches() const {
  Branches branches;
  if (is_documents() || step().is_positional()) {
    return branches;
  }
  branches.conditions = step().children;
  if (branches.conditions.size() == 1 && branches.conditions[0]->kind == ExprKind::Or) {
    branches = {branches.conditions[0]->children, true};
  }
  const std::size_t count = branches.conditions.size();
  return count >= 2 && count <= kMostBranches ? branches : Branches();
}

PathPlan Point::plan_branch(const Expr& condition) const {
  StepExpr bare;
  bare.kind = ExprKind::Step;
  bare.axis = step().axis;
  bare.test = step().test;
  std::vector<const Expr*> steps(prefix().begin(), prefix().end());
  steps.back() = &bare;
  PathPlan plan = plan_path(steps);
  Stage& stage = plan.stages.back();
  GraphBuilder(stage.graph).add_predicate(stage.output, condition);
  return plan;
}

}  // namespace xmlrox
