// Algorithm 4: scans the smallest extents, connects them, and goes forward from there.
#include <algorithm>

#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {
namespace {

// The paper's tuning knobs, whose values it does not give.
constexpr double kInitialCutoff = 5000;
constexpr double kRatioCutoff = 4;
constexpr double kTotalCutoff = 10;

// Figure 7.
std::vector<EdgeId> choose_starting_points(const CostModel& model) {
  std::vector<EdgeId> starts;
  double first_nontrivial = 0;
  double previous = 1;
  for (const EdgeId step : model.steps_by_size()) {
    const double size = model.extent_size(step);
    if (first_nontrivial == 0
            ? size > kInitialCutoff
            : size > kRatioCutoff * previous || size > kTotalCutoff * first_nontrivial) {
      break;
    }
    first_nontrivial = first_nontrivial == 0 && size > 1 ? size : first_nontrivial;
    previous = size;
    starts.push_back(step);
  }
  return starts;
}

bool has_step(const Plan& plan, EdgeId edge) {
  return std::ranges::find(plan.steps(), edge, &Step::edge) != plan.steps().end();
}

// All forward or all backward, between a starting point and what is bound above it.
Plan connect(const Plan& plan, EdgeId start) {
  const CostModel& model = plan.model();
  std::vector<EdgeId> upwards;
  for (auto step = model.step_to(model.edge(start).from); step && !has_step(plan, *step);
       step = model.step_to(model.edge(*step).from)) {
    upwards.push_back(*step);
  }
  Plan forward = plan;
  Plan backward = plan;
  for (std::size_t i = 0; i < upwards.size(); ++i) {
    forward = forward.with_best_join(upwards[upwards.size() - 1 - i], Access::Forward);
    backward = backward.with_best_join(upwards[i], Access::Backward);
  }
  return std::move(forward.cost() < backward.cost() ? forward : backward);
}

}  // namespace

Plan es_start(const CostModel& model) {
  const std::vector<EdgeId> starts = choose_starting_points(model);
  Plan plan(model);
  for (const EdgeId start : starts) {
    plan = plan.with_best_join(start, Access::Extent);
  }
  for (const EdgeId start : starts) {
    plan = connect(plan, start);
  }
  std::vector<EdgeId> left = model.steps_by_size();
  std::erase_if(left, [&](EdgeId step) { return has_step(plan, step); });
  while (!left.empty()) {
    // There is one, since steps lead to every vertex from a name.
    const auto next =
        std::ranges::find_if(left, [&](EdgeId step) { return plan.allows(step, Access::Forward); });
    plan = plan.with_best_join(*next, Access::Forward);
    left.erase(next);
  }
  return plan;
}

}  // namespace xmlrox::lore
