// Algorithm 1: every order and join method, with the access method that is cheapest at its place.
#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {

Plan semi_exhaustive(const CostModel& model) {
  return cheapest_in_any_order(model, [](const Plan& plan, EdgeId edge) {
    std::vector<Plan> longer = {plan.with_best(edge, Join::NestedLoop)};
    if (const Step last = plan.ways_to_take(edge).back(); last.join == Join::Merge) {
      longer.push_back(plan.with(last));
    }
    return longer;
  });
}

}  // namespace xmlrox::lore
