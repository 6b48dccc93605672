#include <gtest/gtest.h>

#include <algorithm>

#include "join/twig.hpp"
#include "unit/join/model.hpp"

namespace xmlrox::test {
namespace {

struct PatternNode {
  PathSet paths;
  std::size_t parent = 0;
  Relation relation = Relation::of(Axis::Descendant);
  bool is_wanted = true;
  std::optional<Pres> given = std::nullopt;  // else the nodes of the paths, from storage
};

using Pattern = std::vector<PatternNode>;
using HolisticJoin = std::vector<NodeSet> (*)(Twig&);

// In a tree, a pass up and a pass down leave exactly the nodes that are in a match.
std::vector<Pres> expected_matches(const JoinModel& model, const Pattern& pattern) {
  std::vector<Pres> sets;
  for (const PatternNode& node : pattern) {
    sets.push_back(node.given.value_or(model.nodes_of(node.paths)));
  }
  for (std::size_t i = pattern.size(); i-- > 1;) {
    Pres& uppers = sets[pattern[i].parent];
    uppers = model.related(sets[i], pattern[i].relation.inverse(), uppers);
  }
  for (std::size_t i = 1; i < pattern.size(); ++i) {
    sets[i] = model.related(sets[pattern[i].parent], pattern[i].relation, sets[i]);
  }
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    sets[i].resize(pattern[i].is_wanted ? sets[i].size() : 0);
  }
  return sets;
}

struct HolisticResult {
  std::vector<Pres> matches;
  std::uint64_t blocks = 0;
  JoinContext context;
};

HolisticResult run_pattern(HolisticJoin join, const JoinModel& model, const Pattern& pattern,
                           JoinMode mode) {
  HolisticResult result;
  result.context.mode = mode;
  std::vector<NodeSet> given;
  std::vector<Extent> extents;
  for (const PatternNode& node : pattern) {
    given.push_back(model.set_of(node.given.value_or(Pres())));
    extents.push_back(model.extent_of(node.paths));
  }
  const std::uint64_t before = model.segment().blocks_read();
  Twig twig;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    twig.push_back({pattern[i].given ? NodeStream(given[i], result.context)
                                     : NodeStream(extents[i], result.context),
                    pattern[i].parent, pattern[i].relation, pattern[i].is_wanted});
  }
  const std::vector<NodeSet> found = join(twig);
  result.blocks = model.segment().blocks_read() - before;
  for (const NodeSet& nodes : found) {
    result.matches.push_back(checked_pres(nodes));
  }
  return result;
}

Pattern random_pattern(Random& random, const JoinModel& model, bool is_path) {
  const std::vector<Relation> relations = downward_relations();
  Pattern pattern(2 + random.below(3));
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    PatternNode& node = pattern[i];
    node.parent = i == 0 ? 0 : (is_path ? i - 1 : random.below(i));
    node.relation = relations[random.below(random.chance(50) ? 3 : relations.size())];
    node.is_wanted = random.chance(60);
    // A few tries find paths that can match. They stay as they are: the joins need no summary.
    PathSet reached;
    for (int tries = 0; tries < 5 && reached.empty(); ++tries) {
      reached = node.paths = model.random_paths(random, i > 0);
      if (i > 0) {
        keep_related_paths(model.segment().summary(), pattern[node.parent].paths, node.relation,
                           reached);
      }
    }
    if (random.chance(40)) {
      node.given = random_subset(random, model.nodes_of(node.paths));
    }
  }
  return pattern;
}

void expect_agreement(HolisticJoin join, bool takes_only_paths) {
  constexpr std::uint64_t kPatternsPerSeed = 10;
  const auto [first, end] = seed_range(50);
  std::uint64_t with_matches = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    const JoinModel model = JoinModel::random(random);
    for (std::uint64_t i = 0; i < kPatternsPerSeed; ++i) {
      const Pattern pattern = random_pattern(random, model, takes_only_paths);
      const std::vector<Pres> expected = expected_matches(model, pattern);
      with_matches += expected != std::vector<Pres>(pattern.size()) ? 1 : 0;
      for (const JoinMode mode : kJoinModes) {
        ASSERT_EQ(run_pattern(join, model, pattern, mode).matches, expected)
            << "XMLROX_FIRST_SEED=" << seed << ", pattern " << i;
      }
    }
  }
  EXPECT_GE(with_matches, (end - first) * kPatternsPerSeed / 4);
}

TEST(PathStack, AgreesWithTheModel) {
  expect_agreement(path_stack, true);
}

TEST(Twig2Stack, AgreesWithTheModel) {
  expect_agreement(twig2_stack, false);
}

TEST(Twig2Stack, BranchesMustMeetInOneNode) {
  // Pres: a 1, b 2, a 3, c 4, a 5, b 6, c 7.
  const JoinModel model({"<a><b/><a><c/><a><b/><c/></a></a></a>"});
  const auto matches = [&](Axis to_b, Axis to_c) {
    const Pattern pattern = {{model.paths_named("a")},
                             {model.paths_named("b"), 0, Relation::of(to_b)},
                             {model.paths_named("c"), 0, Relation::of(to_c)}};
    return run_pattern(twig2_stack, model, pattern, JoinMode::Hybrid).matches;
  };
  EXPECT_EQ(matches(Axis::Child, Axis::Child), (std::vector<Pres>{{5}, {6}, {7}}));
  EXPECT_EQ(matches(Axis::Descendant, Axis::Child), (std::vector<Pres>{{3, 5}, {6}, {4, 7}}));
  EXPECT_EQ(matches(Axis::Child, Axis::Descendant), (std::vector<Pres>{{1, 5}, {2, 6}, {4, 7}}));
}

TEST(Twig2Stack, TakesTheLargestPattern) {
  const JoinModel model({repeated("<a>", kMaxTwigNodes + 1) + repeated("</a>", kMaxTwigNodes + 1)});
  Pattern pattern;
  for (std::size_t i = 0; i < kMaxTwigNodes; ++i) {
    pattern.push_back({model.paths_named("a"), std::max<std::size_t>(i, 1) - 1});
  }
  for (const HolisticJoin join : {path_stack, twig2_stack}) {
    const std::vector<Pres> matches = run_pattern(join, model, pattern, JoinMode::Hybrid).matches;
    EXPECT_EQ(matches.front(), (Pres{1, 2}));
    EXPECT_EQ(matches.back(), (Pres{kMaxTwigNodes, kMaxTwigNodes + 1}));
  }
}

// Whichever list of a/b/c is short, the blocks of the other two are passed over.
TEST(HolisticJoins, SkipOnEveryList) {
  constexpr std::size_t kTrees = 3000;
  const JoinModel model({"<r>" + repeated("<a><b><c/></b></a>", kTrees) + "</r>"});
  for (std::size_t short_list = 0; short_list < 3; ++short_list) {
    Pattern pattern = {
        {model.paths_named("a")}, {model.paths_named("b"), 0}, {model.paths_named("c"), 1}};
    const Pres all = model.nodes_of(pattern[short_list].paths);
    pattern[short_list].given = {all.front(), all.back()};
    for (const HolisticJoin join : {path_stack, twig2_stack}) {
      for (const JoinMode mode : kJoinModes) {
        const HolisticResult result = run_pattern(join, model, pattern, mode);
        EXPECT_EQ(result.matches[2], (Pres{4, 3 * kTrees + 1}));
        if (mode == JoinMode::Scan) {
          EXPECT_EQ(result.context.probes, 0);
          EXPECT_GT(result.blocks, 40);
        } else {
          EXPECT_GT(result.context.skipped, 2 * kTrees * 9 / 10);
          EXPECT_LE(result.blocks, 6);
        }
      }
    }
  }
}

}  // namespace
}  // namespace xmlrox::test
