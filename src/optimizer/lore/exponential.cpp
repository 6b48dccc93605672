// Algorithm 2: the last step goes after all the others or before them, and so on for those.
#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {
namespace {

Plan with_first_steps(const Plan& plan, std::size_t count) {
  const EdgeId last = count - 1;
  if (last == 0) {
    return plan.with_best(last);
  }
  Plan after = with_first_steps(plan, last).with_best(last);
  Plan before = with_first_steps(plan.with_best(last), last);
  return std::move(after.cost() < before.cost() ? after : before);
}

}  // namespace

Plan exponential(const CostModel& model) {
  return with_first_steps(Plan(model), model.all_steps().size());
}

}  // namespace xmlrox::lore
