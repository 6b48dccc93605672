#include "join/staircase.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "join/pair_join.hpp"
#include "unit/join/model.hpp"

namespace xmlrox::test {
namespace {

std::vector<Relation> every_relation() {
  std::vector<Relation> one_way = downward_relations();
  one_way.push_back(Relation::of(Axis::FollowingSibling));
  one_way.push_back(Relation::of(Axis::Following));
  std::vector<Relation> all = one_way;
  for (const Relation& relation : one_way) {
    all.push_back(relation.inverse());
  }
  return all;
}

struct JoinCase {
  const JoinModel& model;
  Relation relation;
  PathSet source_paths;
  PathSet target_paths;
  Pres sources;
  Pres targets;  // some of the nodes of their paths
};

// `check` says whether its answer had any nodes, which each relation must achieve often.
template <typename Check>
void for_random_cases(Check check) {
  const std::vector<Relation> relations = every_relation();
  std::vector<std::uint64_t> matches(relations.size());
  const auto [first, end] = seed_range(60);
  for (std::uint64_t seed = first; seed < end && !testing::Test::HasFailure(); ++seed) {
    Random random(seed);
    const JoinModel model = JoinModel::random(random);
    for (std::size_t i = 0; i < relations.size(); ++i) {
      SCOPED_TRACE("XMLROX_FIRST_SEED=" + std::to_string(seed) + ", " + describe(relations[i]));
      JoinCase join = {model, relations[i], {}, {}, {}, {}};
      join.source_paths = model.random_paths(random, !join.relation.is_sibling());
      join.target_paths = join.relation.distance == 0 && random.chance(40)
                              ? join.source_paths
                              : model.random_paths(random, !join.relation.is_sibling());
      join.sources = random_subset(random, model.nodes_of(join.source_paths));
      join.targets = random_subset(random, model.nodes_of(join.target_paths));
      matches[i] += check(join) ? 1 : 0;
    }
  }
  EXPECT_GE(*std::min_element(matches.begin(), matches.end()), (end - first) / 12);
}

TEST(Staircase, SemiAndAntiJoinsAgreeWithTheModel) {
  for_random_cases([](const JoinCase& join) {
    const Pres expected = join.model.related(join.sources, join.relation, join.targets);
    Pres others;
    std::set_difference(join.targets.begin(), join.targets.end(), expected.begin(), expected.end(),
                        std::back_inserter(others));
    const NodeSet sources = join.model.set_of(join.sources);
    const NodeSet targets = join.model.set_of(join.targets);
    for (const JoinMode mode : kJoinModes) {
      JoinContext context{mode};
      const Selection kept = semi_join(sources, join.relation, targets, context);
      EXPECT_EQ(checked_pres(targets.select(kept)), expected);
      EXPECT_EQ(checked_pres(targets.select(complement(kept, targets.size()))), others);
    }
    return !expected.empty();
  });
}

TEST(Staircase, JoinsOnStorageAgreeWithTheModel) {
  for_random_cases([](const JoinCase& join) {
    const Pres expected =
        join.model.related(join.sources, join.relation, join.model.nodes_of(join.target_paths));
    PathSet matched = join.target_paths;
    keep_related_paths(join.model.segment().summary(), join.source_paths, join.relation, matched);
    const NodeSet sources = join.model.set_of(join.sources);
    const Extent targets = join.model.extent_of(matched);
    for (const JoinMode mode : kJoinModes) {
      JoinContext context{mode};
      EXPECT_EQ(
          checked_pres(semi_join(sources, join.source_paths, join.relation, targets, context)),
          expected);
    }
    return !expected.empty();
  });
}

TEST(Staircase, PairJoinsAgreeWithTheModel) {
  for_random_cases([](const JoinCase& join) {
    const NodeSet sources = join.model.set_of(join.sources);
    const NodeSet targets = join.model.set_of(join.targets);
    std::vector<Pres> expected;
    for (const Pre source : join.sources) {
      expected.push_back(join.model.related({source}, join.relation, join.targets));
    }
    for (const JoinMode mode : kJoinModes) {
      JoinContext context{mode};
      const Pairs pairs = pair_join(sources, join.relation, targets, context);
      std::vector<Pres> found(pairs.size());
      for (std::size_t source = 0; source < pairs.size(); ++source) {
        for (const std::uint32_t target : pairs[source]) {
          found[source].push_back(targets.pres[target]);
        }
        if (join.relation.direction == Relation::Direction::Preceding) {
          std::sort(found[source].begin(), found[source].end());
        }
      }
      EXPECT_EQ(found, expected);
    }
    return std::any_of(expected.begin(), expected.end(),
                       [](const Pres& some) { return !some.empty(); });
  });
}

// The first and the last of many <a><d/></a> are joined with the whole of the other list.
class StaircaseSkipping : public testing::TestWithParam<JoinMode> {
 protected:
  static constexpr std::size_t kPairs = 3000;

  Pres all(const char* name) const { return model_.nodes_of(model_.paths_named(name)); }
  Pres ends(const char* name) const { return {all(name).front(), all(name).back()}; }

  void expect_skips(const JoinContext& context) const {
    if (GetParam() == JoinMode::Scan) {
      EXPECT_EQ(context.probes, 0);
      EXPECT_EQ(context.skipped, 0);
    } else {
      EXPECT_LT(context.probes, 10);
      EXPECT_GT(context.skipped, kPairs * 9 / 10);
      EXPECT_LE(context.skipped, kPairs);
    }
  }

  void expect_skips_in_memory(const char* from, Axis axis, const char* to) const {
    JoinContext context{GetParam()};
    const NodeSet targets = model_.set_of(all(to));
    EXPECT_EQ(checked_pres(targets.select(
                  semi_join(model_.set_of(ends(from)), Relation::of(axis), targets, context))),
              ends(to));
    expect_skips(context);
  }

  void expect_skips_on_storage(const char* from, Axis axis, const char* to) const {
    JoinContext context{GetParam()};
    const NodeSet sources = model_.set_of(ends(from));
    const Extent targets = model_.extent_of(model_.paths_named(to));
    const std::uint64_t before = model_.segment().blocks_read();
    const NodeSet found =
        semi_join(sources, model_.paths_named(from), Relation::of(axis), targets, context);
    const std::uint64_t blocks = model_.segment().blocks_read() - before;
    EXPECT_EQ(checked_pres(found), ends(to));
    expect_skips(context);
    EXPECT_TRUE(GetParam() == JoinMode::Scan ? blocks > 20 : blocks <= 3) << blocks;
  }

  const JoinModel model_{{"<r>" + repeated("<a><d/></a>", kPairs) + "</r>"}};
};

TEST_P(StaircaseSkipping, PassesOverDescendantsAndAncestors) {
  expect_skips_in_memory("a", Axis::Descendant, "d");
  expect_skips_in_memory("d", Axis::Ancestor, "a");
  expect_skips_on_storage("a", Axis::Descendant, "d");
  expect_skips_on_storage("d", Axis::Ancestor, "a");

  JoinContext context{GetParam()};
  const Pairs pairs = pair_join(model_.set_of(ends("a")), Relation::of(Axis::Child),
                                model_.set_of(all("d")), context);
  ASSERT_EQ(pairs[1].size(), 1);
  EXPECT_EQ(pairs[1][0], kPairs - 1);
  expect_skips(context);
}

INSTANTIATE_TEST_SUITE_P(EveryMode, StaircaseSkipping, testing::ValuesIn(kJoinModes));

}  // namespace
}  // namespace xmlrox::test
