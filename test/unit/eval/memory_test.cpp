// The memory limit covers what a query or a library allocates, and may strike anywhere.
#include "base/memory.hpp"

#include <gtest/gtest.h>
#include <libxml/xmlmemory.h>

#include "base/error.hpp"
#include "base/host.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "support/queries.hpp"
#include "support/random_flwor.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

constexpr std::string_view kOverLimit = "error memory limit";

class MemoryLimit : public testing::Test {
 protected:
  MemoryLimit() {
    limit = std::size_t{4} << 20;
    host.memory_limit = [] { return limit; };
  }
  ~MemoryLimit() override { host = usual_; }

  static inline std::size_t limit = 0;

 private:
  Host usual_ = host;
};

TEST_F(MemoryLimit, EndsEveryKindOfGrowthAndNoQueryCatchesIt) {
  for (const std::string growth : {
           "count(reverse((1 to 1000000) ! (. + 1)))",
           "string-length(fold-left(1 to 30, 'a', function($s, $i) { $s || $s }))",
           "map:size(map:merge((1 to 100000) ! map {.: .}))",
           "count(fold-left(1 to 100000, [], function($a, $i) { [$a] }))",
           "count(<a>{(1 to 1000) ! <b>{(1 to 1000) ! <c/>}</b>}</a>//c)",
           "count(for $i in 1 to 1000, $j in 1 to 1000 order by $j return 1)",
       }) {
    EXPECT_EQ(answer(Language::XQuery, "try { " + growth + " } catch * { 0 }"), kOverLimit)
        << growth;
  }
}

TEST_F(MemoryLimit, ForgetsWhatIsFreed) {
  expect_answers(
      {{"fold-left(1 to 200, 0, function($sum, $i) {"
        "  $sum + count(reverse((1 to 5000) ! <a>{.}</a>)) })",
        "1000000"}});
}

// The strings take under 1 MB, and ICU's collation elements for them 16 MB.
TEST_F(MemoryLimit, CoversWhatIcuHolds) {
  const std::string strings =
      "let $s := string-join((1 to 100) ! string-join((1 to 500) ! '&#xFDFA;')) return ";
  expect_answers(
      {{strings + "compare('a' || $s, 'A' || $s)", "1"},
       {strings + "compare('a' || $s, 'A' || $s, 'http://www.w3.org/2013/collation/UCA')",
        kOverLimit}});
}

// Nothing of this declaration reaches the tree, and libxml2 makes 20 MB of its 400 kB.
TEST_F(MemoryLimit, CoversWhatLibxmlHoldsAndLeavesItsAllocatorAsItWas) {
  std::string xml = "<!DOCTYPE a [<!ELEMENT a (b";
  for (int i = 0; i < 200'000; ++i) {
    xml += ",b";
  }
  xml += ")>]><a/>";
  const auto parse = [&] {
    const SeparateAccount account;
    MemoryTree tree;
    parse_xml(xml, {}, {}, tree);
  };
  const xmlMallocFunc usual_malloc = xmlMalloc;
  EXPECT_THROW(parse(), MemoryLimitExceeded);
  EXPECT_EQ(xmlMalloc, usual_malloc);
  limit *= 32;
  EXPECT_NO_THROW(parse());
  EXPECT_EQ(xmlMalloc, usual_malloc);
}

// A compiled query is kept, so it must also be whole after a run that failed in planning a part.
TEST_F(MemoryLimit, LeavesNothingBehindWhereverItStrikes) {
  Random random(1);
  const auto collection = make_collection({random_document(random, 20)}, tiny_layout());
  RunOptions options;
  options.settings.uses_cost_thresholds = false;
  options.analyze = true;
  const auto run = [&](const Query& query) {
    std::string out;
    try {
      const Environment environment;
      for (const auto rows = query.run({collection.get(), {}, {}}, environment, options);
           rows->next();) {
        rows->serialize(out);
      }
    } catch (const Error& error) {
      out = error.code;
    }
    return out;
  };
  std::vector<std::string> texts = {
      "serialize(parse-xml('<a x=\"1\"><!--c--><b>some longer text</b></a>'), map {'indent': "
      "true()})",
      "replace('abcabc', 'b(c)', '$1$1'), upper-case('été'), 1 div 3 * 100000000000000000000",
      "contains('résumé', 'SUME', 'http://www.w3.org/2013/collation/UCA?strength=primary')",
      "xml-to-json(json-to-xml('{\"a\": [1, 2]}')), sort(//@*), distinct-values(//*/name())"};
  std::generate_n(std::back_inserter(texts), 12, [&] { return random_flwor(random); });
  int failures = 0;
  for (const std::string& text : texts) {
    const CompileOptions xquery = {Language::XQuery, {}, {}, {}};
    const std::string expected = run(*Query::compile(text, xquery));
    const auto query = Query::compile(text, xquery);
    for (limit = 0;; limit += 40 + limit / 50) {
      try {
        const SeparateAccount account;
        ASSERT_TRUE(run(*query) == expected) << text;
        break;
      } catch (const MemoryLimitExceeded&) {
        ++failures;
      }
    }
  }
  EXPECT_GT(failures, 500);
}

}  // namespace
}  // namespace xmlrox::test
