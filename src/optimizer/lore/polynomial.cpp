// Algorithm 3: always the step that is cheapest with what is bound so far.
#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {

Plan take_cheapest_first(const CostModel& model, std::vector<EdgeId> steps) {
  Plan plan(model);
  while (!steps.empty()) {
    std::optional<Plan> best;
    for (const EdgeId step : steps) {
      keep_cheaper(plan.with_best(step), best);
    }
    plan = std::move(best).value();
    std::erase(steps, plan.steps().back().edge);
  }
  return plan;
}

Plan polynomial(const CostModel& model) {
  return take_cheapest_first(model, model.all_steps());
}

}  // namespace xmlrox::lore
