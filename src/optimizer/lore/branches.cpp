// Algorithm 5: plans each branch by itself, and joins them from the cheapest on.
#include <algorithm>

#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {

std::vector<std::vector<EdgeId>> decompose(const CostModel& model) {
  std::vector<std::vector<EdgeId>> found;
  std::vector<std::size_t> branch_of(model.all_steps().size());
  for (const EdgeId step : model.all_steps()) {
    const VertexId source = model.edge(step).from;
    const std::optional<EdgeId> before = model.step_to(source);
    const bool continues = before && *before < step && model.edges_at(source).size() == 2;
    branch_of[step] = continues ? branch_of[*before] : found.size();
    (continues ? found[branch_of[step]] : found.emplace_back()).push_back(step);
  }
  return found;
}

Plan branches(const CostModel& model) {
  std::vector<Plan> subplans;
  for (std::vector<EdgeId>& branch : decompose(model)) {
    subplans.push_back(take_cheapest_first(model, std::move(branch)));
  }
  std::ranges::stable_sort(subplans, {}, &Plan::cost);
  Plan plan(model);
  for (const Plan& subplan : subplans) {
    for (const Step& step : subplan.steps()) {
      plan = plan.with_best_join(step.edge, step.access);
    }
  }
  return plan;
}

}  // namespace xmlrox::lore
