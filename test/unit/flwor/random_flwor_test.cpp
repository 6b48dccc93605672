#include "support/random_flwor.hpp"

#include <gtest/gtest.h>

#include <map>

#include "support/queries.hpp"
#include "support/test_collection.hpp"
#include "unit/flwor/explained.hpp"

namespace xmlrox::test {
namespace {

std::unique_ptr<Collection> random_loop_collection(Random& random) {
  std::vector<std::string> documents(1 + random.below(4));
  for (std::string& document : documents) {
    document = random_document(random, (10 + random.below(14)) / documents.size() + 2);
  }
  Layout layout = random.chance(80) ? tiny_layout(1 + random.below(4)) : Layout();
  if (documents.size() > 2 && random.chance(50)) {
    layout.deleted = {2};
  }
  return make_collection(documents, layout);
}

// A plan may skip an error, but it may not add one.
TEST(RandomFlwors, GiveThePlainEvaluatorsAnswer) {
  constexpr int kQueriesForEachSeed = 20;
  std::map<std::string, int> uses = {{"Loop ", 0}, {"Index ", 0}, {"Column ", 0}, {"Combine ", 0}};
  const auto [first, end] = seed_range(20);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    const auto collection = random_loop_collection(random);
    const Source source{collection.get(), {}, {}};
    for (int number = 0; number < kQueriesForEachSeed; ++number) {
      const std::string query = random_flwor(random);
      const Optimizer optimizer = random.chance(70) ? Optimizer::Rox : Optimizer::AsWritten;
      Settings settings =
          number % 4 == 3 ? compile_time_settings(seed + number / 4) : eager_settings(optimizer);
      settings.holistic_joins = query.size() % 3 == 0 ? HolisticJoins::On : HolisticJoins::Auto;
      const std::string expected =
          answer(Language::XQuery, query, source, eager_settings(Optimizer::Off));
      const std::string actual = answer(Language::XQuery, query, source, settings);
      ASSERT_FALSE(expected.starts_with("error XPST")) << query;
      if (expected.starts_with("error ") || expected.empty()) {
        ASSERT_TRUE(!expected.empty() || actual.empty()) << "seed " << seed << ": " << query;
        continue;
      }
      ASSERT_EQ(actual, expected) << "seed " << seed << ": " << query;
      const std::string plan = executed_plan(query, source, settings);
      for (auto& [kind, count] : uses) {
        count += plan.find(kind) != std::string::npos ? 1 : 0;
      }
    }
  }
  for (const auto& [kind, count] : uses) {
    EXPECT_GE(static_cast<std::uint64_t>(count), (end - first) / 2) << kind;
  }
}

}  // namespace
}  // namespace xmlrox::test
