// Algorithm 0: every order, access method and join method.
#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {
namespace {

// A plan's cost never falls, so a beginning that costs as much as the best plan is given up.
void search_orders(const Plan& plan, std::vector<EdgeId>& left, Extensions extend,
                   std::optional<Plan>& best) {
  if (best && plan.cost() >= best->cost()) {
    return;
  }
  if (left.empty()) {
    best = plan;
  }
  for (std::size_t i = 0; i < left.size(); ++i) {
    const EdgeId step = left[i];
    left.erase(left.begin() + static_cast<std::ptrdiff_t>(i));
    for (const Plan& longer : extend(plan, step)) {
      search_orders(longer, left, extend, best);
    }
    left.insert(left.begin() + static_cast<std::ptrdiff_t>(i), step);
  }
}

}  // namespace

Plan cheapest_in_any_order(const CostModel& model, Extensions extend) {
  std::vector<EdgeId> left = model.steps_by_size();
  std::optional<Plan> best;
  search_orders(Plan(model), left, extend, best);
  return std::move(best).value();
}

Plan exhaustive(const CostModel& model) {
  return cheapest_in_any_order(model, [](const Plan& plan, EdgeId edge) {
    std::vector<Plan> longer;
    for (const Step& step : plan.ways_to_take(edge)) {
      longer.push_back(plan.with(step));
    }
    return longer;
  });
}

}  // namespace xmlrox::lore
