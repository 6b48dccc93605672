// The worked examples of Bordawekar et al., on a tree with the counts of their Figure 4.
#include "parallel/cost_model.hpp"

#include <gtest/gtest.h>

#include "engine/query.hpp"
#include "plan/query_plan.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

StepCost step_of(const char* path, std::size_t step, double child_cost = 1) {
  const auto collection =
      make_collection({"<a><b><c/><c/><c/><e><f/><f/></e></b><b><c/><c/><e><f/></e></b><b><c/><c/"
                       "><c/></b><d/></a>"});
  const auto query = Query::compile(path, {});
  return CostModel(collection->segment(0).summary(), child_cost)
      .annotate(query->plan()->module().body.expr->children_from(1), {kDocumentPath})
      .at(step);
}

TEST(CostModel, Example2GivesCardinalities) {
  EXPECT_DOUBLE_EQ(step_of("/a/b/c", 1).cardinality, 3);
  EXPECT_DOUBLE_EQ(step_of("/a/b/c", 2).fanout, 8.0 / 3);
  EXPECT_DOUBLE_EQ(step_of("/a/b/c", 2).cardinality, 8);
  EXPECT_DOUBLE_EQ(step_of("/a/b/*", 2).cardinality, 10);
}

TEST(CostModel, Example4GivesSelectivity) {
  EXPECT_DOUBLE_EQ(step_of("/a/b[e/f]", 1).predicates.selectivity, 2.0 / 3);
  EXPECT_DOUBLE_EQ(step_of("/a/b[e/f]", 1).cardinality, 2);
  EXPECT_DOUBLE_EQ(step_of("/a/b[c and e/f]", 1).predicates.selectivity, 2.0 / 3);
  EXPECT_DOUBLE_EQ(step_of("/a/b[c or e/f]", 1).predicates.selectivity, 1);
}

TEST(CostModel, Example5GivesSequentialCost) {
  for (const double child_cost : {0.0, 1.0, 2.5}) {
    EXPECT_DOUBLE_EQ(step_of("/a/b[c and e/f]", 0, child_cost).cost, 11 + 17 * child_cost);
  }
}

TEST(CostModel, AStringValueVisitsItsSubtree) {
  EXPECT_DOUBLE_EQ(step_of("/a[contains(b, 'x')]", 0).predicates.cost, 1 + 3 + 16);
  EXPECT_DOUBLE_EQ(step_of("/a[count(b) > 1]", 0).predicates.cost, 2 + 3);
}

}  // namespace
}  // namespace xmlrox::test
