// Every candidate division of a query must give the plain evaluator's rows, in its order.
#include <gtest/gtest.h>

#include <map>

#include "base/error.hpp"
#include "shred/xml_parser.hpp"
#include "support/random_flwor.hpp"
#include "support/test_collection.hpp"
#include "unit/parallel/local_team.hpp"

namespace xmlrox::test {
namespace {

// Documents are dealt to the segments at random, so the segments interleave.
CollectionOpener random_stored_collection(Random& random, std::size_t most_elements) {
  const std::size_t documents = random.chance(40) ? 1 : 2 + random.below(5);
  std::map<std::size_t, std::vector<DocumentId>> dealt;
  std::vector<DocumentId> deleted;
  const std::size_t hands = 1 + random.below(3);
  for (DocumentId id = 1; id <= static_cast<DocumentId>(documents); ++id) {
    dealt[random.below(hands)].push_back(id);
    if (documents > 1 && random.chance(15)) {
      deleted.push_back(id);
    }
  }
  const Layout layout = random.chance(85) ? tiny_layout() : Layout();
  std::vector<BuiltSegment> segments;
  for (const auto& [hand, ids] : dealt) {
    BuiltSegment& segment = segments.emplace_back();
    const auto builder = SegmentBuilder::create(segment.blocks, layout.build);
    for (const DocumentId id : ids) {
      builder->set_next_document(id);
      parse_xml(random_document(random, 4 + random.below(most_elements / documents)),
                std::to_string(id), {}, *builder);
    }
    segment.facts = builder->finish();
  }
  std::ranges::sort(segments, {}, [](const BuiltSegment& one) { return one.facts.first_document; });
  return [segments, deleted] { return open_collection(segments, deleted); };
}

class Divisions : public testing::Test {
 protected:
  // Each candidate once. A plan may skip an error of the plain evaluator's, but not add one.
  void check(Language language, const std::string& text, const CollectionOpener& open,
             Random& random) {
    SCOPED_TRACE(text);
    CompileOptions options;
    options.language = language;
    options.namespaces = random_xpath_namespaces();
    const auto query = Query::compile(text, options);
    const auto collection = open();
    const Environment environment;
    RunOptions plain;
    plain.settings.optimizer = Optimizer::Off;
    std::vector<std::string> expected;
    try {
      expected = describe_rows(*query->run({collection.get(), {}, {}}, environment, plain));
    } catch (const Error&) {
      return;
    }
    for (Division division : all_divisions(*query, *collection)) {
      division.slices = division.strategy == Strategy::Query ? 1 : 2 + random.below(9);
      Settings settings;
      settings.uses_cost_thresholds = random.chance(30);
      constexpr std::array kOthers = {Optimizer::AsWritten, Optimizer::Polynomial,
                                      Optimizer::Branches};
      settings.optimizer =
          random.chance(60) ? Optimizer::Rox : kOthers.at(random.below(kOthers.size()));
      settings.holistic_joins = random.chance(25) ? HolisticJoins::On : HolisticJoins::Auto;
      const TeamOutcome outcome = run_divided(query, open, division, settings, random);
      ASSERT_EQ(outcome.rows, expected) << describe_point(*query, division) << ", strategy "
                                        << static_cast<int>(division.strategy);
      ASSERT_EQ(outcome.count, expected.size());
      const bool is_shared =
          outcome.batches_with_rows > 1 || (outcome.parts > 1 && !expected.empty());
      shared_runs[division.strategy] += is_shared ? 1 : 0;
    }
  }

  std::map<Strategy, std::uint64_t> shared_runs;
};

TEST_F(Divisions, KeepTheRowsOfRandomPaths) {
  const auto [first, end] = seed_range(12);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const CollectionOpener open = random_stored_collection(random, 90);
    for (int i = 0; i < 20; ++i) {
      ASSERT_NO_FATAL_FAILURE(check(Language::XPath1, random_xpath(random).text, open, random));
    }
  }
  for (const Strategy strategy : {Strategy::Data, Strategy::Query, Strategy::Hybrid}) {
    EXPECT_GE(shared_runs[strategy], (end - first) / 2);
  }
}

TEST_F(Divisions, KeepTheRowsOfRandomLoops) {
  const auto [first, end] = seed_range(8);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const CollectionOpener open = random_stored_collection(random, 20);
    for (int i = 0; i < 10; ++i) {
      const std::string flwor = random_flwor(random);
      const std::string query = random.chance(70) || flwor.starts_with("declare")
                                    ? flwor
                                    : random.pick({"count", "reverse"}) + "(" + flwor + ")";
      ASSERT_NO_FATAL_FAILURE(check(Language::XQuery, query, open, random));
    }
  }
  EXPECT_GE(shared_runs[Strategy::Data], end - first);
}

TEST_F(Divisions, KeepPositionsDuplicatesAndAggregates) {
  const auto [first, end] = seed_range(3);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const CollectionOpener open = random_stored_collection(random, 120);
    for (const char* path :
         {"//a[last()]", "//*[position() mod 2 = 0][@x]/b", "(//b)[last() - 1]", "//a//b", "//b/..",
          "//b/ancestor::*[1]", "//*[a and b and @x]//c", "//*[a or @y = 1]/*[1]",
          "//a | //a/@x | //b//text()", "//*[b and 1]/following-sibling::*", "count(//a[b or c])",
          "sum(//@x[. > 0])"}) {
      ASSERT_NO_FATAL_FAILURE(check(Language::XPath1, path, open, random));
    }
    for (const char* query :
         {"for $a at $i in //a return ($i, $a/@x)", "count(//a[b]) + count(//c)",
          "let $all := //b for $a in //* where $a/@x = $all/@x return <r>{$a/@*}</r>",
          "sum(for $a in //* return count($a/*) div 7e0)",
          "avg(for $a in //* return count($a/*) div 7)",
          "max(for $a in //* return xs:date('2000-01-01') + xs:dayTimeDuration('P1D') * "
          "count($a//*))",
          "string-join(//*[@x and @y]/@x, ',')",
          "<r>{let $r := (/) return for $a in $r//a return $a/b}</r>",
          "reverse(for $a in //* return (node-name($a), xs:float(0.1), true(), xs:byte(3)))",
          "for $a in //a[b or c] order by count($a//*) return $a",
          "count(for $i in 1 to 50 return 1 to $i)",
          "exists(for $a at $i in //* return 1 idiv (2 - $i))",
          "//*[@x = 'no' and xs:integer(name()) = 1] | //a"}) {
      ASSERT_NO_FATAL_FAILURE(check(Language::XQuery, query, open, random));
    }
  }
  EXPECT_GE(shared_runs[Strategy::Hybrid], end - first);
}

TEST(DividedErrors, AreThoseOfTheSerialRun) {
  const CollectionOpener open = [] {
    return make_collection({"<r><a>1</a><a>2</a><a>x</a><a>4</a><a>y</a></r>"}, tiny_layout());
  };
  Random random(1);
  for (const char* text : {"sum(for $a in //a return xs:integer($a))", "//a[. > 0 and . < 9]"}) {
    CompileOptions options;
    options.language = Language::XQuery;
    const auto query = Query::compile(text, options);
    const std::vector<Division> divisions = all_divisions(*query, *open());
    EXPECT_GE(divisions.size(), 3U);
    for (const Division& division : divisions) {
      try {
        run_divided(query, open, division, {}, random);
        ADD_FAILURE() << text;
      } catch (const Error& error) {
        EXPECT_EQ(error.code, "FORG0001");
        EXPECT_NE(error.message.find("\"x\""), std::string::npos) << error.message;
      }
    }
  }
}

}  // namespace
}  // namespace xmlrox::test
