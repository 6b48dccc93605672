// The plans of paths over a collection, as EXPLAIN ANALYZE reports them.
#include <gtest/gtest.h>

#include "engine/query.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

class PathPlans : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    std::string xml = "<site>";
    for (int i = 0; i < 30000; ++i) {
      const std::string number = std::to_string(i);
      xml += "<person id='p" + number + "'><name>n" + number + "</name>" +
             (i % 3 == 0 ? "<age>" + std::to_string(i % 90) + "</age>" : "") + "</person>";
    }
    people = test::make_collection({xml + "</site>"}).release();
  }
  static void TearDownTestSuite() { delete people; }

  // Reads up to `limit` rows, or counts them when it is zero.
  void run(std::string_view path, std::size_t limit = SIZE_MAX) {
    Source source;
    source.collection = people;
    options.analyze = true;
    options.wants_first_rows = limit != SIZE_MAX && limit != 0;
    const std::uint64_t blocks_before = people->segment(0).blocks_read();
    const auto query = Query::compile(path, {});
    const Environment environment;
    const auto found = query->run(source, environment, options);
    rows = limit == 0 ? found->count() : 0;
    while (rows < limit && found->next()) {
      ++rows;
    }
    blocks = people->segment(0).blocks_read() - blocks_before;
    std::vector<PlanNote> notes;
    found->explain(notes);
    plan.clear();
    add_lines(notes);
  }

  bool mentions(std::string_view text) const { return plan.find(text) != std::string::npos; }

  static inline const Collection* people = nullptr;
  RunOptions options;
  std::uint64_t rows = 0;
  std::uint64_t blocks = 0;
  std::string plan;

 private:
  void add_lines(const std::vector<PlanNote>& notes) {
    for (const PlanNote& note : notes) {
      plan += note.kind + " " + note.text;
      for (const auto& [name, value] : note.facts) {
        plan += name == "Method" ? " by " + std::get<std::string>(value) : "";
      }
      plan += "\n";
      add_lines(note.children);
    }
  }
};

TEST_F(PathPlans, TheSummaryCountsAChainOfSteps) {
  run("/site/person[name]/age", 0);
  EXPECT_EQ(rows, 10000U);
  EXPECT_EQ(blocks, 0U);
  EXPECT_TRUE(mentions("path summary")) << plan;
}

TEST_F(PathPlans, APointLookUpReadsAFewBlocks) {
  run("//person[@id = 'p12345'][age]/name");
  EXPECT_EQ(rows, 1U);
  EXPECT_LE(blocks, 12U) << plan;
  EXPECT_TRUE(mentions("Read @id by value index")) << plan;
}

TEST_F(PathPlans, HolisticJoinsTakeTwigsAndPaths) {
  options.settings.holistic_joins = HolisticJoins::On;
  run("//person[@id = 'p12345'][age]/name");
  EXPECT_EQ(rows, 1U);
  EXPECT_LE(blocks, 16U) << plan;
  EXPECT_TRUE(mentions("person (-child-> @id) (-child-> age) (-child-> name) by Twig2Stack"))
      << plan;
  EXPECT_FALSE(mentions("staircase")) << plan;

  run("/site[person[string-length(name) > 5]/age = 87]");
  EXPECT_EQ(rows, 1U);
  EXPECT_TRUE(mentions("site -child-> person -child-> age by PathStack")) << plan;

  options.settings.holistic_joins = HolisticJoins::Off;
  run("//person[@id = 'p12345'][age]/name");
  EXPECT_FALSE(mentions("Stack")) << plan;
}

TEST_F(PathPlans, ANumericRangeUsesTheValueIndex) {
  run("//person[age >= 87]");
  EXPECT_EQ(rows, 333U);
  EXPECT_TRUE(mentions("Read age by value index")) << plan;
}

TEST_F(PathPlans, AValueFromTheHostUsesTheValueIndex) {
  options.values = ValueList{"n77"};
  run("//person[@id]/name");
  EXPECT_EQ(rows, 1U);
  EXPECT_LE(blocks, 8U) << plan;
}

TEST_F(PathPlans, AReaderThatStopsEarlyReadsLittle) {
  run("//person[age]/name");
  const std::uint64_t all_blocks = blocks;
  run("//person[age]/name", 1);
  EXPECT_EQ(rows, 1U);
  EXPECT_LT(3 * blocks, all_blocks);
}

TEST_F(PathPlans, APathInsideAnExpressionRunsAsAGraph) {
  run("count(//person[age = 3]) + 1");
  EXPECT_TRUE(!mentions("Evaluator") && mentions("Join age -parent-> person")) << plan;
}

TEST_F(PathPlans, WhatAGraphDeclinesIsWalked) {
  run("//person[age = true()]");
  EXPECT_EQ(rows, 10000U);
}

}  // namespace
}  // namespace xmlrox
