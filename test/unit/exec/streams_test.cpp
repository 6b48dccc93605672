// Rows come before the query's end, and in memory that does not grow with their number.
#include <gtest/gtest.h>

#include "base/memory.hpp"
#include "exec/column.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"
#include "support/work_budget.hpp"

namespace xmlrox::test {
namespace {

const std::string kEndlessLoop =
    "(for $i in 1 to 1000000000000 let $j := $i * 2 where $j mod 3 = 0 return <n>{$j}</n>)";

TEST(Streams, GiveTheFirstRowsOfAnEndlessLoop) {
  const WorkBudget budget(10'000);
  RunOptions options;
  options.wants_first_rows = true;
  const Environment environment;
  const auto query = Query::compile(kEndlessLoop, {Language::XQuery, {}, {}, {}});
  const auto rows = query->run({}, environment, options);
  for (const char* expected : {"6", "12", "18"}) {
    ASSERT_TRUE(rows->next());
    EXPECT_EQ(rows->value(), expected);
  }
}

TEST(Streams, StopWhenTheirReaderHasEnough) {
  for (const auto& [reader, expected] : std::initializer_list<std::pair<std::string, const char*>>{
           {"LOOP[1]", "6"},
           {"head(LOOP)", "6"},
           {"LOOP[position() < 3]", "6|12"},
           {"subsequence(LOOP, 2, 2)", "12|18"},
           {"exists(LOOP)", "true"},
           {"empty(LOOP)", "false"},
           {"LOOP[. > 20][1]", "24"},
           {"(LOOP ! string())[2]", "12"},
           {"some $n in LOOP satisfies $n = 30", "true"},
           {"for $n in LOOP count $c where $c <= 2 return $n", "6|12"},
           {"(0, LOOP)[2]", "6"},
           {"sum(for $k in 1 to 100 return (1 to 1000000000000)[. mod $k = 0][. > $k][1])",
            "10100"},
           {"sum(for $k in 1 to 100 return head(for $i in 1 to 1000000000000 where $i mod $k = 0 "
            "return $i))",
            "5050"},
           {"(if (1 < 2) then LOOP else 0)[1]", "6"},
           {"for $k in (1, 2) return subsequence(LOOP, $k, 1)", "6|12"},
           {"for $k in (10, 20) return (for $i in 1 to 1000000000000 where $i > $k return $i)[1]",
            "11|21"},
           {"for $k in (10, 20) return exists(for $i in 1 to 1000000000000 where $i > $k return "
            "$i)",
            "true|true"},
       }) {
    std::string query = reader;
    if (const std::size_t place = query.find("LOOP"); place != std::string::npos) {
      query.replace(place, 4, kEndlessLoop);
    }
    const WorkBudget budget(1'000'000);
    EXPECT_NO_THROW(EXPECT_EQ(answer(Language::XQuery, query), expected) << reader) << reader;
  }
}

std::size_t peak_memory_of(const std::string& text, std::uint64_t expected_rows) {
  const SeparateAccount account;
  take_peak_memory();
  const Environment environment;
  const auto query = Query::compile(text, {Language::XQuery, {}, {}, {}});
  std::uint64_t count = 0;
  for (const auto rows = query->run({}, environment, {}); rows->next();) {
    ++count;
  }
  EXPECT_EQ(count, expected_rows) << text;
  return take_peak_memory();
}

TEST(Streams, HoldOneBatchAtATime) {
  constexpr std::size_t kMostBytes = std::size_t{4} << 20;
  const std::string loop = "for $i in 1 to 500, $j in 1 to 400 return ";
  EXPECT_LT(peak_memory_of(loop + "'a text that is too long for an item ' || $i * $j", 200'000),
            kMostBytes);
  EXPECT_LT(peak_memory_of("sum(" + loop + "$i * $j)", 1), kMostBytes);
  EXPECT_LT(peak_memory_of("for $i in 1 to 200000 group by $k := $i mod 7 return count($i)", 7),
            kMostBytes);
  EXPECT_GT(peak_memory_of("reverse(" + loop + "'a text that is too long for an item ' || $i * $j)",
                           200'000),
            kMostBytes);
}

TEST(Streams, ReadALongPlainPathInWindows) {
  std::string xml = "<r>";
  for (int number = 0; number < 300'000; ++number) {
    xml += "<e>" + std::to_string(number) + "</e>";
  }
  const auto collection = make_collection({xml + "</r>"});
  const Source source = {collection.get(), {}, {}};
  EXPECT_EQ(answer(Language::XQuery,
                   "sum(for $e at $i in //e return xs:integer($e) + 1 - $i), count(//e/string())",
                   source),
            "0|300000");
  const Environment environment;
  const auto rows = Query::compile("//e", {})->run(source, environment, {});
  ASSERT_TRUE(rows->next());
  EXPECT_LT(rows->upcoming().value().items->size(0), 200'000U);
}

TEST(Streams, TakeLargeDocumentsAFewAtATime) {
  const std::string document = "<a>" + std::string(std::size_t{4} << 20, 'X') + "</a>";
  const auto collection = make_collection(std::vector(24, document));
  const SeparateAccount account;
  take_peak_memory();
  EXPECT_EQ(
      answer(Language::XQuery, "sum(for $a in /a return string-length(upper-case(lower-case($a))))",
             {collection.get(), {}, {}}),
      "100663296");
  EXPECT_LT(take_peak_memory(), std::size_t{100} << 20);
}

}  // namespace
}  // namespace xmlrox::test
