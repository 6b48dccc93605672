#include "optimizer/compile_time.hpp"

#include <algorithm>
#include <cmath>

#include "optimizer/lore/algorithms.hpp"

namespace xmlrox {
namespace {

struct Algorithm {
  Optimizer setting;
  const char* name;
  lore::Plan (*find_plan)(const lore::CostModel& model);
  std::size_t most_steps;
};

// Past its limit, each gives way to the next that can take the graph.
constexpr std::size_t kMostStepsOfQuadratic = 64;
constexpr std::array<Algorithm, 7> kAlgorithms = {{
    {Optimizer::Exhaustive, "exhaustive", lore::exhaustive, 6},
    {Optimizer::SemiExhaustive, "semi_exhaustive", lore::semi_exhaustive, 7},
    {Optimizer::Exponential, "exponential", lore::exponential, 12},
    {Optimizer::Polynomial, "polynomial", lore::polynomial, kMostStepsOfQuadratic},
    {Optimizer::Branches, "branches", lore::branches, kMostStepsOfQuadratic},
    {Optimizer::EsStart, "es_start", lore::es_start, SIZE_MAX},
    {Optimizer::Simple, "simple", lore::simple, SIZE_MAX},
}};

// Branches for B, and steps for D.
constexpr std::size_t kMostPiecesPermuted = 7;

const Algorithm* find_algorithm(Optimizer setting) {
  return std::ranges::find(kAlgorithms, setting, &Algorithm::setting);
}

struct Choice {
  explicit Choice(const lore::CostModel& model) {
    const Settings& settings = model.run().context().settings;
    const std::size_t steps = model.all_steps().size();
    algorithm = find_algorithm(settings.optimizer);
    if (steps > algorithm->most_steps) {
      give_way(algorithm->name, algorithm->most_steps, "steps");
      algorithm = std::find_if(algorithm, kAlgorithms.end(),
                               [&](const Algorithm& other) { return steps <= other.most_steps; });
    }
    post = settings.post_optimization;
    const bool moves_branches = post == PostOptimization::B;
    if (post != PostOptimization::None && steps > kMostStepsOfQuadratic) {
      give_way(post_name(), kMostStepsOfQuadratic, "steps");
      post = PostOptimization::None;
    } else if ((moves_branches || post == PostOptimization::D) &&
               (moves_branches ? lore::decompose(model).size() : steps) > kMostPiecesPermuted) {
      give_way(post_name(), kMostPiecesPermuted, moves_branches ? "branches" : "steps");
      post = moves_branches ? PostOptimization::A : PostOptimization::C;
    }
  }

  std::string post_name() const {
    return std::string("post-optimization ") + "-abcd"[static_cast<std::size_t>(post)];
  }

  void give_way(const std::string& name, std::size_t limit, const char* unit) {
    fallback += (fallback.empty() ? "" : "; ") + name + " takes at most " + std::to_string(limit) +
                " " + unit;
  }

  std::string name() const {
    return algorithm->name + (post == PostOptimization::None ? "" : " with " + post_name());
  }

  lore::Plan plan(const lore::CostModel& model) const {
    return lore::post_optimize(algorithm->find_plan(model), post);
  }

  const Algorithm* algorithm;
  PostOptimization post;
  std::string fallback;
};

}  // namespace

bool orders_at_compile_time(Optimizer optimizer) {
  return find_algorithm(optimizer) != kAlgorithms.end();
}

void run_compile_time_order(GraphRun& run) {
  const auto start = std::chrono::steady_clock::now();
  const lore::CostModel model(run);
  const Choice choice(model);
  const lore::Plan plan = choice.plan(model);
  if (Recording recording(run.context(), "Order", [&] { return choice.name(); });
      recording.is_on()) {
    if (!choice.fallback.empty()) {
      recording.say("Fallback", choice.fallback);
    }
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    recording.add_time("Time", time.count());
  }
  for (const lore::Step& step : plan.steps()) {
    if (step.source && run.is_pending(step.executed_edge)) {
      if (step.join == lore::Join::Merge) {
        run.materialize(model.edge(step.executed_edge).other(*step.source));
      }
      run.execute(step.executed_edge, *step.source, step.rows);
    }
  }
}

PlanNote describe_compile_time_order(const GraphRun& run) {
  constexpr EnumNames<lore::Access, 3> kAccessNames = {{{lore::Access::Extent, "extent scan"},
                                                        {lore::Access::Forward, "forward scan"},
                                                        {lore::Access::Backward, "backward scan"}}};
  const lore::CostModel model(run);
  const Choice choice(model);
  const lore::Plan plan = choice.plan(model);
  PlanNote note = {"Order", choice.name(), {}, {}};
  if (!choice.fallback.empty()) {
    note.facts.emplace_back("Fallback", choice.fallback);
  }
  for (const lore::Step& step : plan.steps()) {
    if (step.source) {
      note.children.push_back(
          {"Step",
           describe(run.graph(), model.edge(step.executed_edge).seen_from(*step.source)),
           {{"Access", std::string(name_in(kAccessNames, step.access))},
            {"Join", step.join == lore::Join::Merge ? "merge" : "nested loop"},
            {"Estimated Rows", static_cast<std::int64_t>(std::ceil(step.rows))}},
           {}});
    }
  }
  return note;
}

}  // namespace xmlrox
