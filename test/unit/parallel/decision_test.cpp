#include "parallel/decision.hpp"

#include <gtest/gtest.h>

#include "estimate/estimate.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

constexpr double kMillisecond = 1e6;

Capacity resources_with(std::uint32_t workers, Strategy wanted = Strategy::Auto) {
  return {wanted, workers, true, 5 * kMillisecond, kMillisecond, 50};
}

std::string site_with_people() {
  std::string xml = "<site><people>";
  for (int i = 0; i < 200; ++i) {
    xml += "<person><name>n</name><profile><age>3</age><gender>f</gender></profile></person>";
  }
  return xml + "</people></site>";
}

// "data at person", or "serial".
std::string decision_on(const std::string& text, double milliseconds,
                        const Capacity& capacity = resources_with(3), std::size_t documents = 1,
                        Language language = Language::XPath1) {
  const auto collection = make_collection(std::vector(documents, site_with_people()));
  CompileOptions options;
  options.language = language;
  const auto query = Query::compile(text, options);
  const auto division = pick_division(
      candidate_divisions(*query, *collection, {}, {milliseconds * kMillisecond}, capacity),
      capacity);
  constexpr std::array kNames = {"", "data", "query", "hybrid"};
  return division ? kNames.at(static_cast<std::size_t>(division->strategy)) +
                        (" at " + describe_point(*query, *division))
                  : "serial";
}

constexpr const char* kXm2 = "/site/people/person[profile/gender and profile/age]/name";

TEST(Decision, LeavesShortQueriesSerial) {
  EXPECT_EQ(decision_on(kXm2, 5), "serial");
  EXPECT_FALSE(may_pay(5 * kMillisecond, resources_with(3)));
  EXPECT_TRUE(may_pay(50 * kMillisecond, resources_with(3)));
  EXPECT_FALSE(may_pay(1e12, resources_with(0)));
}

TEST(Decision, CountsTheBytesThatPassToTheLeader) {
  const auto collection = make_collection(std::vector(1, site_with_people()));
  const auto query = Query::compile("//person", {});
  const auto is_divided = [&](double passed_rows) {
    const Demand demand = {.rows = 1e5, .node_time = 1000, .passed_rows = passed_rows};
    const Capacity capacity = resources_with(1);
    return pick_division(candidate_divisions(*query, *collection, {}, demand, capacity), capacity)
        .has_value();
  };
  EXPECT_TRUE(is_divided(0));
  EXPECT_FALSE(is_divided(1e5));
}

TEST(Decision, PrefersDataPartitioningAtThePredicates) {
  EXPECT_EQ(decision_on(kXm2, 1000), "data at person");
  EXPECT_EQ(decision_on("/site/people/person/name", 1000), "data at name");
  EXPECT_EQ(decision_on("//person[name = 'n'] | //age", 1000), "data at person | age");
}

TEST(Decision, PartitionsTheQueryWhereThereIsOneNode) {
  const char* text = "/site[contains(people, 'x') or contains(people, 'y')]";
  EXPECT_EQ(decision_on(text, 1000), "query at site");
  EXPECT_EQ(decision_on("/site[contains(people, 'x')]", 1000), "serial");
  EXPECT_EQ(decision_on(text, 1000, resources_with(3), 40), "data at site");
}

TEST(Decision, DividesOtherXPathsByDocument) {
  EXPECT_EQ(decision_on("count(//age)", 1000, resources_with(3), 40), "data at documents");
}

TEST(Decision, FollowsTheSetting) {
  EXPECT_EQ(decision_on(kXm2, 0.01, resources_with(1, Strategy::Query)), "query at person");
  EXPECT_EQ(decision_on(kXm2, 0.01, resources_with(1, Strategy::Hybrid)), "hybrid at person");
  EXPECT_EQ(decision_on("//name", 1000, resources_with(1, Strategy::Query)), "serial");
}

TEST(Decision, DividesOnlyIndependentLoops) {
  const auto on = [](const char* text) {
    return decision_on(text, 1000, resources_with(3), 1, Language::XQuery);
  };
  EXPECT_EQ(on("for $p in //person return <p>{$p/name}</p>"), "data at for $p");
  EXPECT_EQ(on("for $p in //person order by $p/name return <p>{$p/name}</p>"), "serial");
  EXPECT_EQ(on("for $p in //person count $n return $n"), "serial");
  EXPECT_EQ(on("for $p in //person return trace($p)"), "serial");
}

TEST(Decision, IsToldOfWorkOnCharacters) {
  const auto collection = make_collection({site_with_people()});
  const auto time_of = [&](const char* text) {
    CompileOptions options;
    options.language = Language::XQuery;
    return Query::compile(text, options)->estimate(collection.get(), {}).nanoseconds;
  };
  EXPECT_GT(time_of("for $p in //person return tokenize($p)"),
            5 * time_of("for $p in //person return root($p)"));
  EXPECT_GT(time_of("//person[matches(., 'x')]"), 3 * time_of("//person[lang('x')]"));
}

TEST(Schedule, TakesWorkersOnlyWhileTheyPay) {
  Workload work;
  work.serial = 100 * kMillisecond;
  work.units = 1e6;
  Division division = {Strategy::Data};
  schedule(work, resources_with(31), division);
  // The least of 100 / n + n, as in the paper's Equation 11.
  EXPECT_NEAR(division.workers + 1, 10, 1);
  EXPECT_GT(division.slices, 2 * division.workers);
}

TEST(Schedule, CutsLessWhenEachSliceRepeatsWork) {
  Workload work;
  work.serial = 1000 * kMillisecond;
  work.units = 1e6;
  work.per_slice = 200 * kMillisecond;
  Division division = {Strategy::Data};
  schedule(work, resources_with(1), division);
  EXPECT_EQ(division.slices, 2U);
}

}  // namespace
}  // namespace xmlrox::test
