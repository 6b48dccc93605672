// Dates, casts, grouping, functions and constructors, on clean and on dirty data.
#include <gtest/gtest.h>

#include "base/memory.hpp"
#include "rewrite/rules.hpp"
#include "support/explained.hpp"
#include "support/orders.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

// As xmlrox.xquery writes it. An error is its code.
std::string serialized_answer(const std::string& query, const Source& source,
                              const Settings& settings) {
  try {
    const SeparateAccount account;
    RunOptions options;
    options.settings = settings;
    options.only_serializes = query.size() % 2 == 0;
    options.wants_first_rows = query.size() % 3 == 0;
    const Environment environment;
    const auto compiled = Query::compile(query, {Language::XQuery, {}, {}, {}});
    std::string text;
    for (const auto rows = compiled->run(source, environment, options); rows->next(); text += '|') {
      rows->serialize(text);
    }
    return text;
  } catch (const Error& error) {
    return "error " + error.code + " " + error.message;
  }
}

// A plan may skip an error, but it may not add one.
TEST(RandomReports, GiveThePlainEvaluatorsAnswer) {
  constexpr std::size_t kQueriesForEachSeed = 40;
  std::size_t answered = 0;
  const auto [first, end] = seed_range(25);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    const std::size_t orders = seed % 4 == 0 ? 70 : 3 + random.below(12);
    Layout layout = seed % 3 == 0 ? Layout() : tiny_layout(seed % 3 == 1 ? orders : 1 + orders / 3);
    layout.deleted = seed % 5 == 0 ? std::vector<DocumentId>{2} : std::vector<DocumentId>();
    const auto collection = make_collection(order_documents(random, orders, seed % 2 * 6), layout);
    const Source source{collection.get(), {}, {}};
    for (std::size_t number = 0; number < kQueriesForEachSeed; ++number) {
      const std::string query = random_order_query(random);
      const std::string expected = serialized_answer(query, source, eager_settings(Optimizer::Off));
      ASSERT_FALSE(expected.starts_with("error XPST")) << expected << ": " << query;
      Settings without_a_rule = eager_settings();
      without_a_rule.disabled_rules = RuleSet{1} << random.below(rule_names().size());
      for (const Settings& settings : {Settings(), eager_settings(), without_a_rule}) {
        const std::string actual = serialized_answer(query, source, settings);
        ASSERT_TRUE(actual == expected || expected.starts_with("error "))
            << "seed " << seed << ", rules off " << settings.disabled_rules << ", thresholds "
            << settings.uses_cost_thresholds << ": " << query.substr(query.find("let $all")) << "\n"
            << actual << "\nis not\n"
            << expected;
      }
      answered += expected.empty() || expected.starts_with("error ") ? 0 : 1;
    }
  }
  EXPECT_GT(answered, (end - first) * kQueriesForEachSeed / 2);
}

}  // namespace
}  // namespace xmlrox::test
