#include "engine/plans.hpp"

#include "engine/plain_rows.hpp"

namespace xmlrox {
namespace {

bool reaches_far(std::span<const Expr* const> steps) {
  bool has_left_context = false;
  for (const Expr* step : steps) {
    const Axis axis = step->as<StepExpr>().axis;
    const bool is_deep = axis == Axis::Descendant || axis == Axis::DescendantOrSelf;
    if (axis == Axis::Following || axis == Axis::Preceding || (is_deep && has_left_context)) {
      return true;
    }
    has_left_context |= !Relation::of(axis).is_down();
  }
  return false;
}

}  // namespace

bool starts_at_focus(const Expr& path) {
  return path.child(0).kind == ExprKind::Root || path.child(0).kind == ExprKind::ContextItem;
}

Plans::Plans(std::shared_ptr<const Module> module)
    : module_(std::move(module)), loops_(*module_), paths_(module_->exprs.size()) {
  if (module_->context_item || !add_top_paths(*module_->body.expr)) {
    top_paths_.clear();
  }
}

const PlannedPath* Plans::find(const Expr& expr) const {
  std::unique_ptr<const PlannedPath>& path = paths_[expr.id];
  if (path == nullptr && expr.kind == ExprKind::Path) {
    const auto steps = expr.children_from(1).first(plannable_steps(expr.children_from(1)));
    if (!steps.empty()) {
      path = std::make_unique<const PlannedPath>(PlannedPath{
          &expr, steps.size(), plan_path(steps, module_->language), reaches_far(steps)});
    }
  }
  return path.get();
}

bool Plans::add_top_paths(const Expr& expr) {
  check_stack();
  if (expr.kind == ExprKind::Union) {
    return std::all_of(expr.children.begin(), expr.children.end(),
                       [&](const Expr* part) { return add_top_paths(*part); });
  }
  const PlannedPath* path = find(expr);
  top_paths_.push_back(path);
  return path != nullptr && path->is_whole() && starts_at_focus(expr);
}

std::vector<PlanNote> Plans::describe() const {
  std::vector<PlanNote> notes;
  for (const PlannedPath* path : top_paths_) {
    std::ranges::move(xmlrox::describe(path->plan), std::back_inserter(notes));
  }
  if (top_paths_.empty()) {
    notes.push_back(describe_plain_evaluation());
    const auto describe_path = [&](const Expr& expr) {
      if (const PlannedPath* path = find(expr)) {
        std::ranges::move(xmlrox::describe(path->plan), std::back_inserter(notes));
      }
    };
    loops_.describe(describe_path, notes);
  }
  return notes;
}

}  // namespace xmlrox
