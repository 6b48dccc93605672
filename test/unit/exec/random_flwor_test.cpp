#include "support/random_flwor.hpp"

#include <gtest/gtest.h>

#include <map>

#include "support/explained.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"
#include "support/work_budget.hpp"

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

// How many plans had each of the loops' operators.
using Uses = std::map<std::string, int>;

Uses no_uses() {
  return {{"Loop ", 0}, {"Value Join ", 0}, {"Join context ", 0}, {"Combine ", 0}};
}

void count_uses(const std::string& plan, Uses& uses) {
  for (auto& [kind, count] : uses) {
    count += plan.find(kind) != std::string::npos ? 1 : 0;
  }
}

// A plan may skip an error, but it may not add one.
TEST(RandomFlwors, GiveThePlainEvaluatorsAnswer) {
  constexpr int kQueriesForEachSeed = 20;
  constexpr const char* kNumericCollation =
      "declare default collation 'http://www.w3.org/2013/collation/UCA?numeric=yes';";
  Uses uses = no_uses();
  const auto [first, end] = seed_range(20);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    const auto collection = random_loop_collection(random);
    const Source source{collection.get(), {}, {}};
    for (int number = 0; number < kQueriesForEachSeed; ++number) {
      const std::string query = (number % 5 == 2 ? kNumericCollation : "") + random_flwor(random);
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
      count_uses(executed_plan(query, source, settings), uses);
      settings.uses_cost_thresholds = true;
      ASSERT_EQ(answer(Language::XQuery, query, source, settings), expected)
          << "with thresholds, seed " << seed << ": " << query;
    }
  }
  for (const auto& [kind, count] : uses) {
    EXPECT_GE(static_cast<std::uint64_t>(count), (end - first) / 4) << kind;
  }
}

// Nothing when it takes the plain evaluator too long, or is an error.
std::optional<std::string> quick_plain_answer(const std::string& query, const Source& source) {
  try {
    const WorkBudget budget(300'000);
    std::string found = answer(Language::XQuery, query, source, eager_settings(Optimizer::Off));
    return found.starts_with("error ") ? std::nullopt : std::optional(std::move(found));
  } catch (const Cancelled&) {
    return std::nullopt;
  }
}

// With the default settings, an operator takes over only from thousands of nodes, or halfway
// through a loop. The comments give a document that weight and leave the loops short.
TEST(RandomFlwors, GiveThePlainEvaluatorsAnswerPastTheUsualThresholds) {
  Uses uses = no_uses();
  const auto [first, end] = seed_range(10);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    std::vector<std::string> documents(1 + random.below(12));
    for (std::string& document : documents) {
      document = random_document(random, 2 + 120 / documents.size());
    }
    std::string ballast = "<ballast>";
    for (int i = 0; i < 2100; ++i) {
      ballast += "<!---->";
    }
    documents[0].insert(documents[0].rfind("</"), ballast + "</ballast>");
    const auto collection = make_collection(documents);
    const Source source{collection.get(), {}, {}};
    for (int number = 0; number < 20; ++number) {
      const std::string query = random_flwor(random);
      if (const std::optional<std::string> expected = quick_plain_answer(query, source)) {
        ASSERT_EQ(answer(Language::XQuery, query, source), *expected)
            << "seed " << seed << ": " << query;
        count_uses(executed_plan(query, source, {}), uses);
      }
    }
  }
  for (const auto& [kind, count] : uses) {
    RecordProperty(kind.substr(0, kind.size() - 1), count);
    EXPECT_GE(static_cast<std::uint64_t>(count), (end - first) / 5) << kind;
  }
}

}  // namespace
}  // namespace xmlrox::test
