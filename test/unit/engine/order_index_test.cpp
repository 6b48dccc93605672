#include <gtest/gtest.h>

#include "engine/query.hpp"
#include "storage/order_key.hpp"
#include "storage/verify.hpp"
#include "support/explained.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"
#include "xdm/date_time.hpp"

namespace xmlrox {
namespace {

std::string day_after(std::int64_t days) {
  return text_of_day(days_from_civil(2022, 1, 1) + days);
}

std::string run_ordered(const Collection& collection, const std::string& text,
                        const Settings& settings = {}) {
  RunOptions options;
  options.settings = settings;
  const Environment environment;
  const Source source = {&collection, {}, {}};
  const std::shared_ptr<const Query> query = Query::compile(text, {Language::XQuery, {}, {}, {}});
  std::string answer;
  for (const std::unique_ptr<Rows> rows = query->run(source, environment, options); rows->next();) {
    answer.append(rows->value()).append(" ");
  }
  return answer;
}

Settings plain_settings() {
  Settings settings;
  settings.optimizer = Optimizer::Off;
  return settings;
}

TEST(OrderKey, NeverFallsAsTextsGrow) {
  test::Random random(1);
  std::vector<std::string> texts(20'000);
  for (std::string& text : texts) {
    for (std::size_t pieces = random.below(9); pieces > 0; --pieces) {
      text +=
          random.pick({"0", "9", "2024", "-", "03", "a", "z", "Z", " ", "\t", "é", "\xFF", "ab"});
    }
  }
  std::ranges::sort(texts);
  for (const std::string_view prefix : {"", "ab", "é"}) {
    EXPECT_TRUE(std::ranges::is_sorted(
        texts, {}, [&](const std::string& text) { return order_key(text, prefix); }));
  }
}

TEST(OrderKey, TellsDaysAndCodesApart) {
  for (int day = 0; day < 1500; ++day) {
    EXPECT_LT(order_key(day_after(day), ""), order_key(day_after(day + 1), "")) << day;
  }
  EXPECT_LT(order_key("INV-1234567", "INV-"), order_key("INV-1234568", "INV-"));
  EXPECT_LT(order_key("Fische", ""), order_key("Fischf", ""));
}

TEST(OrderKey, IsAsItWasStored) {
  EXPECT_EQ(order_key("2024-03-05", ""), 386034297U);
  EXPECT_EQ(order_key("sku-Zürich 7", "sku-"), 2551867943U);
}

TEST(OrderIndex, ServesRangesPrefixesAndDates) {
  constexpr int kOrders = 60'000;
  std::string xml = "<r>";
  for (int i = 0; i < kOrders; ++i) {
    const int number = i * 7919 % kOrders;
    xml.append("<o day='").append(day_after(number % 3000)).append("'><no>INV-");
    xml.append(std::to_string(100'000 + number)).append("</no></o>");
  }
  const std::vector<std::string> documents = {xml + "</r>"};
  test::Layout first_format;
  first_format.build.format = 1;
  const auto indexed = test::make_collection(documents);
  const auto unindexed = test::make_collection(documents, first_format);
  for (const std::string predicate : {
           "no ge 'INV-159990'",
           "no[. >= 'INV-120000' and . < 'INV-120010']",
           "starts-with(no, 'INV-13377')",
           "starts-with(@day, '2023-03-05')",
           "@day = xs:date('2023-03-05')",
           "@day >= xs:date('2023-03-05') and @day < xs:date('2023-03-06')",
           "xs:date(@day) lt xs:date('2022-01-02')",
       }) {
    const std::string query = "count(collection()//o[" + predicate + "])";
    const std::string answer = run_ordered(*indexed, query);
    EXPECT_EQ(answer, run_ordered(*indexed, query, plain_settings())) << query;
    EXPECT_EQ(answer, run_ordered(*unindexed, query)) << query;
    EXPECT_NE(answer, "0 ") << query;
    const std::string plan = test::executed_plan(query, {indexed.get(), {}, {}}, {});
    const std::size_t first_rows = plan.find("; Rows=");
    ASSERT_NE(first_rows, std::string::npos) << query << plan;
    EXPECT_LT(std::stoi(plan.substr(plan.find('=', first_rows) + 1)), 200) << query << plan;
  }
}

TEST(ValueConditions, MayHoldWhereNoNodeHasTheName) {
  const auto collection =
      test::make_collection({"<r><a><b/></a><a/></r>", "<r><a/></r>"}, test::tiny_layout(1));
  for (const std::string predicate :
       {"string(z) = ''", "string(@z) >= ''", "string(b/z) = ('', 'x')", "starts-with(z, '')"}) {
    EXPECT_EQ(run_ordered(*collection, "collection()//a[" + predicate + "]/name()",
                          test::eager_settings()),
              "a a a ")
        << predicate;
  }
}

TEST(OrderIndex, AgreesWithThePlainEvaluator) {
  const test::SeedRange seeds = test::seed_range(60);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    test::Random random(seed);
    const bool has_oddities = random.chance(50);
    const auto text = [&] {
      return (random.chance(90) ? "key-" : "") +
             random.pick({"a", "ab", "b", "1", "12", "é", "", "aaaaaaaaaaaab", "aaaaaaaaaaaac"});
    };
    const auto date = [&] {
      return day_after(static_cast<std::int64_t>(random.below(40))) +
             random.pick({"", "", "Z", "+14:00", "-14:00"});
    };
    std::vector<std::string> documents(12);
    for (std::string& document : documents) {
      document = "<r>";
      for (int i = 0; i < 6; ++i) {
        const bool is_odd = has_oddities && random.chance(5);
        document.append("<o d='").append(is_odd ? random.pick({" ", "1", "-"}) : "").append(date());
        document.append("'><t>").append(text()).append(is_odd ? "<b>x</b>" : "").append("</t></o>");
      }
      document += "</r>";
    }
    test::Layout layout = test::tiny_layout(5);
    layout.deleted = {3};
    const auto collection = test::make_collection(documents, layout);
    verify_segment(collection->segment(0));
    for (int turn = 0; turn < 20; ++turn) {
      const auto test = [&]() -> std::string {
        const std::string op = random.pick({" < ", " <= ", " > ", " >= ", " = "});
        switch (random.below(4)) {
          case 0:
            return random.pick({"t", "t/text()", "string(t)", "string(z)"}) + op + "'" + text() +
                   "'";
          case 1:
            return "starts-with(" + random.pick({"t", "@d", ".", "z"}) + ", '" + text() + "')";
          case 2:
            return "@d" + op + "'" + date() + "'";
          default:
            return random.pick({"@d", "xs:date(@d)"}) + op + "xs:date('" + date() + "')";
        }
      };
      const std::string path =
          "collection()//o[" + test() + (random.chance(50) ? " and " + test() : "") + "]/@d";
      Settings settings;
      settings.uses_cost_thresholds = random.chance(30);
      EXPECT_EQ(run_ordered(*collection, path, settings),
                run_ordered(*collection, path, plain_settings()))
          << seed << ": " << path;
    }
  }
}

}  // namespace
}  // namespace xmlrox
