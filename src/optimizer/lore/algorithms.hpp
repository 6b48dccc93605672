// The algorithms of the paper's section 5, a file for each.
#pragma once

#include "base/settings.hpp"
#include "optimizer/lore/cost_model.hpp"

namespace xmlrox::lore {

Plan exhaustive(const CostModel& model);
Plan semi_exhaustive(const CostModel& model);
Plan exponential(const CostModel& model);
Plan polynomial(const CostModel& model);
Plan es_start(const CostModel& model);
Plan branches(const CostModel& model);
Plan simple(const CostModel& model);

// The cheapest complete plan over all orders, with `extend` giving the ways to take a step.
using Extensions = std::vector<Plan> (*)(const Plan& plan, EdgeId step);
Plan cheapest_in_any_order(const CostModel& model, Extensions extend);

// The polynomial algorithm on some of the steps.
Plan take_cheapest_first(const CostModel& model, std::vector<EdgeId> steps);

// The linear runs of steps between forks, in written order.
std::vector<std::vector<EdgeId>> decompose(const CostModel& model);

// These keep each step's access method, and never return a dearer plan.
Plan post_optimize(const Plan& plan, PostOptimization kind);

}  // namespace xmlrox::lore
