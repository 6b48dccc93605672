// Algorithm 6: the steps by the size of their extents.
#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {

Plan simple(const CostModel& model) {
  Plan plan(model);
  for (const EdgeId step : model.steps_by_size()) {
    plan = plan.with_best(step);
  }
  return plan;
}

}  // namespace xmlrox::lore
