#include "optimizer/compile_time.hpp"

#include <gtest/gtest.h>

#include "engine/query.hpp"
#include "exec/row_scope.hpp"
#include "optimizer/lore/algorithms.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::lore {
namespace {

constexpr std::array kEveryAlgorithm = {exhaustive, semi_exhaustive, exponential, polynomial,
                                        es_start,   branches,        simple};
constexpr std::array kEveryPostOptimization = {PostOptimization::None, PostOptimization::A,
                                               PostOptimization::B, PostOptimization::C,
                                               PostOptimization::D};

// A path's graph, bound to the first segment of a collection.
class BoundPath {
 public:
  // With `keeps_vertices`, all are outputs, so that the summary answers for none.
  BoundPath(const Collection& data, std::string_view path, const Settings& settings = {},
            bool keeps_vertices = false)
      : query_(Query::compile(path, {})),
        graph_(graphs_from_focus(query_->plan()->root())[0]->path.stages[0].graph),
        context_(settings, run_compile_time_order, false),
        executor_(*query_->plan(), environment_, &data, context_),
        scope_(executor_, executor_.start(), 0),
        owner_(GraphOwner::of(data.segment(0), &scope_)),
        run_(graph_, {&owner_, 1}, context_) {
    for (Vertex& vertex : graph_.vertices) {
      vertex.is_output |= keeps_vertices;
    }
    run_.start_at_documents(0);
    run_.bind();
  }

  const GraphRun& run() const { return run_; }
  std::string label(EdgeId step) const { return graph_.vertices[run_.edges()[step].to].name; }

  // As the paper writes plans: "ES(Phone) FS(Name)".
  std::string spelled(const Plan& plan) const {
    std::string text;
    for (const Step& step : plan.steps()) {
      text += std::string(text.empty() ? "" : " ") + "EFB"[static_cast<int>(step.access)] + "S(" +
              label(step.edge) + ")";
    }
    return text;
  }

 private:
  std::shared_ptr<const Query> query_;
  JoinGraph graph_;
  Environment environment_;
  RunContext context_;
  Executor executor_;
  RowScope scope_;
  GraphOwner owner_;
  GraphRun run_;
};

// McHugh and Widom, "Optimizing Branching Path Expressions", Figure 2.
TEST(Lore, DecomposesIntoTheBranchesOfThePaper) {
  const auto data = test::make_collection({"<Book><Author><LastName/></Author><Title/></Book>"});
  const BoundPath path(*data, "/Book[Author/LastName]/Title", {}, true);
  std::vector<std::string> found;
  for (const std::vector<EdgeId>& branch : decompose(CostModel(path.run()))) {
    found.emplace_back();
    for (const EdgeId step : branch) {
      found.back() += "." + path.label(step);
    }
  }
  EXPECT_EQ(found, (std::vector<std::string>{".Book", ".Author.LastName", ".Title"}));
}

// The data of Experiment 2: each person has a name, half have four likes, and few a phone.
std::unique_ptr<Collection> lore_people() {
  std::string xml = "<People>";
  for (int i = 0; i < 4000; ++i) {
    xml += i % 200 == 0 ? "<Person><Phone/><Name/>" : "<Person><Name/>";
    for (int like = 0; like < (i % 2 == 0 ? 4 : 0); ++like) {
      xml += "<Likes><Thing/></Likes>";
    }
    xml += "</Person>";
  }
  return test::make_collection({xml + "</People>"});
}

TEST(Lore, PlansExperiment2AsThePaperTells) {
  const auto data = lore_people();
  const BoundPath path(*data, "/People/Person[Name][Likes/Thing][Phone]", {}, true);
  const CostModel model(path.run());

  // Section 3: a forward scan needs its source bound, and a backward scan its destination.
  const Plan nothing(model);
  EXPECT_TRUE(nothing.allows(0, Access::Forward));
  EXPECT_FALSE(nothing.allows(0, Access::Backward));
  EXPECT_FALSE(nothing.allows(2, Access::Forward));

  // Section 6.3.2: the phones are a starting point, tied to the root by backward scans.
  EXPECT_EQ(path.spelled(es_start(model)),
            "ES(People) ES(Phone) BS(Person) FS(Name) FS(Likes) FS(Thing)");
  EXPECT_TRUE(path.spelled(simple(model)).find("S(Phone) ") <
              path.spelled(simple(model)).find("Name"));
  EXPECT_LT(es_start(model).cost(), branches(model).cost());
}

bool is_valid(const Plan& plan) {
  Plan replayed(plan.model());
  std::set<EdgeId> taken;
  for (const Step& step : plan.steps()) {
    if (!replayed.allows(step.edge, step.access) || !taken.insert(step.edge).second) {
      return false;
    }
    replayed = replayed.with(step);
  }
  return replayed.is_complete() && replayed.cost() == plan.cost();
}

// Any order, and any valid methods.
Plan random_plan(const CostModel& model, test::Random& random) {
  Plan plan(model);
  for (std::vector<EdgeId> left = model.all_steps(); !left.empty();) {
    const EdgeId edge = left[random.below(left.size())];
    const auto access = static_cast<Access>(random.below(3));
    if (plan.allows(edge, access)) {
      const bool merges = access == Access::Extent && random.chance(50);
      plan = plan.with({edge, access, merges ? Join::Merge : Join::NestedLoop});
      std::erase(left, edge);
    }
  }
  return plan;
}

std::string random_twig(test::Random& random) {
  const auto step = [&] {
    return random.pick({"", "", "descendant::", "following-sibling::", "ancestor::"}) +
           random.pick({"a", "b", "c", "*"});
  };
  std::string path = "//" + random.pick({"a", "b", "*"});
  for (std::size_t left = 2 + random.below(2); left > 0; --left) {
    path += random.chance(60)
                ? "[" + step() + random.pick({"", "", "[@x]", " > 1", "[not(d)]"}) + "]"
                : "/" + step();
  }
  return path;
}

TEST(Lore, NoPlanCostsLessThanTheExhaustiveOne) {
  const auto [first, end] = test::seed_range(6);
  int graphs = 0;
  int dearer_plans = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    const auto data = test::make_collection({test::random_document(random, 1500)});
    for (int i = 0; i < 8; ++i) {
      const std::string text = random_twig(random);
      SCOPED_TRACE("seed " + std::to_string(seed) + ": " + text);
      const BoundPath path(*data, text);
      if (path.run().is_empty() || path.run().edges().empty() || path.run().edges().size() > 4) {
        continue;
      }
      ++graphs;
      const CostModel model(path.run());
      const double least = exhaustive(model).cost();
      for (const auto algorithm : kEveryAlgorithm) {
        const Plan plan = algorithm(model);
        dearer_plans += plan.cost() > least ? 1 : 0;
        for (const PostOptimization post : kEveryPostOptimization) {
          const Plan improved = post_optimize(plan, post);
          EXPECT_TRUE(is_valid(improved)) << path.spelled(improved);
          EXPECT_LE(improved.cost(), plan.cost());
          EXPECT_LE(least, improved.cost()) << path.spelled(improved);
        }
      }
      for (int drawn = 0; drawn < 50; ++drawn) {
        EXPECT_LE(least, random_plan(model, random).cost());
      }
    }
  }
  EXPECT_GT(graphs, 15);
  EXPECT_GT(dearer_plans, 15);
}

TEST(Lore, EachPostOptimizationMovesASelectiveBranchForward) {
  const auto data = lore_people();
  const BoundPath path(*data, "/People/Person[Name][Likes/Thing][Phone]", {}, true);
  const CostModel model(path.run());
  Plan written(model);
  for (const EdgeId step : model.all_steps()) {
    written = written.with_best_join(
        step, path.label(step) == "Phone" ? Access::Extent : Access::Forward);
  }
  for (const PostOptimization post : std::span(kEveryPostOptimization).subspan(1)) {
    EXPECT_LT(2 * post_optimize(written, post).cost(), written.cost()) << static_cast<int>(post);
  }
}

TEST(Lore, FallsBackPastItsLimitAndSaysSo) {
  const auto data = test::make_collection({"<r><a><b/></a><a/></r>"});
  const auto order_of = [&](Optimizer optimizer, PostOptimization post, std::size_t steps) {
    std::string text = "//a";
    for (std::size_t i = 0; i < steps; ++i) {
      text += "[b]";
    }
    Settings settings;
    settings.optimizer = optimizer;
    settings.post_optimization = post;
    const PlanNote note = describe_compile_time_order(BoundPath(*data, text, settings).run());
    EXPECT_EQ(note.children.size(), steps);
    return note.text +
           (note.facts.empty() ? "" : ": " + std::get<std::string>(note.facts[0].second));
  };
  using enum PostOptimization;
  EXPECT_EQ(order_of(Optimizer::Exhaustive, B, 3), "exhaustive with post-optimization b");
  EXPECT_EQ(order_of(Optimizer::Exhaustive, None, 8),
            "exponential: exhaustive takes at most 6 steps");
  EXPECT_EQ(order_of(Optimizer::Simple, D, 8),
            "simple with post-optimization c: post-optimization d takes at most 7 steps");
  EXPECT_EQ(
      order_of(Optimizer::Polynomial, A, 70),
      "es_start: polynomial takes at most 64 steps; post-optimization a takes at most 64 steps");
}

}  // namespace
}  // namespace xmlrox::lore
