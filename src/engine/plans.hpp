// The path plans of a module. Each is made when it is first needed, and kept with the query.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "flwor/flwor_plans.hpp"
#include "graph/path_plan.hpp"

namespace xmlrox {

// The leading steps of a path, as far as join graphs can take them.
struct PlannedPath {
  const Expr* expr;
  std::size_t steps;
  PathPlan plan;

  // Some step can leave the surroundings of its context, so a walk may be long from any node.
  bool reaches_far;

  bool is_whole() const { return steps + 1 == expr->children.size(); }
};

class Plans {
 public:
  explicit Plans(std::shared_ptr<const Module> module);

  const std::shared_ptr<const Module>& module() const { return module_; }
  const FlworPlans& loops() const { return loops_; }

  // Null unless `expr` is a path whose first step can be planned.
  const PlannedPath* find(const Expr& expr) const;

  // When the query is a whole path from its documents, or a union of such: those paths.
  std::span<const PlannedPath* const> top_paths() const { return top_paths_; }

  // The graphs that will run if the data is large enough.
  std::vector<PlanNote> describe() const;

 private:
  bool add_top_paths(const Expr& expr);

  std::shared_ptr<const Module> module_;
  FlworPlans loops_;
  mutable std::vector<std::unique_ptr<const PlannedPath>> paths_;  // by Expr::id
  std::vector<const PlannedPath*> top_paths_;
};

// True for a path that starts at `/` or at the context item.
bool starts_at_focus(const Expr& path);

}  // namespace xmlrox
