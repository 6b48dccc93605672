#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "base/plan_note.hpp"
#include "flwor/correlation.hpp"
#include "flwor/loop_graph.hpp"

namespace xmlrox {

// The plans for the loops of a query, made when first needed. Like the module, which must outlive
// them, they are independent of any data.
class FlworPlans {
 public:
  // Of a for or let clause, a Path or a Filter.
  struct Plan {
    std::optional<CorrelatedLoop> loop;
    std::optional<LoopGraph> graph;
    std::optional<CorrelatedPath> path;
    bool is_only_counted = false;
  };

  explicit FlworPlans(const Module& module) : module_(module) {}

  const Plan& of_clause(const Expr& flwor, std::size_t clause) const;
  const Plan& of_path(const Expr& expr) const;

  // Adds the graphs and the indexes that a run may use. The paths that they leave, but for those
  // walked from one node after another, go to `describe_path` in their turn.
  void describe(Callback<void(const Expr&)> describe_path, std::vector<PlanNote>& notes) const;

 private:
  std::unique_ptr<Plan>& place_of(const Expr& expr) const;

  const Module& module_;
  mutable std::vector<std::unique_ptr<Plan>> plans_;  // by Expr::id
};

}  // namespace xmlrox
