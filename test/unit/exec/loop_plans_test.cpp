// Each query's answer, and the plan that gave it.
#include <gtest/gtest.h>

#include "support/explained.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

using testing::IsNotSubstring;
using testing::IsSubstring;

constexpr int kPeople = 300;

// Person i has the income 10 * i. Sale i goes to person i / 2, at the price i.
std::string market() {
  std::string people;
  std::string sales;
  for (int i = 0; i < kPeople; ++i) {
    const std::string number = std::to_string(i);
    people += "<person id='p" + number + "' income='" + number + "0'><name>n" + number + "</name>" +
              (i % 100 == 0 ? "<vip/>" : "") + "</person>";
    sales += "<sale><buyer ref='p" + std::to_string(i / 2) + "'/><price>" + number +
             "</price><note>" + (i == 7 ? "x" : "1") + "</note></sale>";
  }
  return "<site>" + people + sales + "</site>";
}

class FlworPlan : public testing::Test {
 protected:
  static Source source() {
    static const auto collection = make_collection({market()}, tiny_layout());
    return {collection.get(), {}, {}};
  }

  // With the default settings. Returns the plan.
  static std::string expect(std::string_view query, std::string_view expected,
                            std::initializer_list<const char*> notes) {
    EXPECT_EQ(answer(Language::XQuery, query, source()), expected) << query;
    std::string plan = executed_plan(query, source(), {});
    for (const char* note : notes) {
      EXPECT_PRED_FORMAT2(IsSubstring, note, plan) << query;
    }
    return plan;
  }

  static std::string described(std::string_view query) {
    return plan_text(Query::compile(query, {Language::XQuery, {}, {}, {}})->describe({}));
  }
};

TEST_F(FlworPlan, PushesConditionsIntoTheLoopsGraph) {
  expect("for $p in //person where $p/@id = 'p7' return $p/name", "n7",
         {"Join @id -parent-> person"});
  expect("count(for $p in //person where empty($p/vip) return $p)", "297",
         {"Filter person[not(vip)]"});
  expect("for $p in //person return if ($p/vip) then $p/name else ()", "n0|n100|n200",
         {"Join vip -parent-> person"});
  expect("some $s in //sale satisfies $s/price > 298", "true",
         {"Join price -parent-> sale; Input Rows=1;"});
  expect("for $p at $i in //person where $p/vip return $i", "1|101|201", {});
}

TEST_F(FlworPlan, JoinsForClausesInOneGraphAndInWrittenOrder) {
  const std::string plan = expect(
      "for $s in //sale, $p in //person[vip] where $s/buyer/@ref = $p/@id "
      "return $s/price || $p/name",
      "0n0|1n0|200n100|201n100", {"Loop for $s, $p; Runs=1", "@ref"});
  EXPECT_PRED_FORMAT2(IsNotSubstring, "Value Join ", plan);
  expect(
      "for $a in //sale[price < 2], $b in //sale[price < 2], $p in //person "
      "where $a/buyer/@ref = $p/@id and $b/buyer/@ref eq $p/@id return $a/price || $b/price",
      "00|01|10|11", {"Loop for $a, $b, $p; Runs=1"});
  expect("count(for $a in //person, $b in //person where $a/@id < $b/@id return $a)", "44850",
         {"Loop for $a, $b; Runs=1"});
  expect("count(for $p in //person, $n in $p/* return $n)", "303", {"Count *; Input Rows=300"});
}

TEST_F(FlworPlan, IndexesWhatAnInnerLoopComparesWithTheOuterTuple) {
  expect(
      "sum(for $p in //person return count(for $s in //sale "
      "where $s/buyer/@ref = $p/@id return $s/price))",
      "300", {"Value Join buyer/@ref = $p/@id, hashed; Builds=1; Rows=300; Probes=300"});
  expect(
      "sum(for $p in //person let $cheap := for $s in //sale "
      "where $p/@income > 10 * $s/price return $s return count($cheap))",
      "44850", {"sorted; Builds=1; Rows=300; Probes="});
  expect("count(//person[some $s in //sale satisfies $s/buyer/@ref = @id])", "150",
         {"hashed; Builds=1"});
  expect(
      "count(for $p in //person, $s in //sale let $ref := string($s/buyer/@ref) "
      "where $ref eq $p/@id return 1)",
      "300", {"hashed; Builds=1"});
  expect("count(for $a in //price, $b in //price where $a << $b return 1)", "44850",
         {"sorted; Builds=1"});
  expect("count(for $a in 1 to 500, $b in (1 to 500) ! (. * 2) where $a = $b return 1)", "250",
         {"hashed; Builds=1"});
}

TEST_F(FlworPlan, IndexesACorrelatedPredicate) {
  expect("sum(for $p in //person return //sale[buyer/@ref = $p/@id][1]/price)", "22350",
         {"Value Join buyer/@ref = $p/@id, hashed; Builds=1"});
  expect("let $all := //price return sum(for $i in 0 to 99 return count($all[. < $i]))", "4950",
         {"sorted; Builds=1"});
  expect(
      "declare function local:named($all, $name) { $all[name = $name] }; let $all := //person "
      "return count((0 to 49) ! local:named($all, 'n' || .))",
      "50", {"hashed; Builds=1"});
}

TEST_F(FlworPlan, NeitherBuildsNorIndexesWhatIsTooLong) {
  expect(
      "for $p in //person let $all := for $i in ($p, $p) return 1 to 1000000000000 "
      "where $p/vip return count($all)",
      "2000000000000|2000000000000|2000000000000", {"Join vip -parent-> person"});
  expect("every $i in 1 to 3 satisfies some $j in 1 to 4000000000 satisfies $j = $i", "true", {});
}

TEST_F(FlworPlan, JoinsDocumentsOfSeveralCollections) {
  class Venues final : public Catalog {
   public:
    const Collection* open_collection(std::string_view name) override {
      auto& venue = venues_[std::string(name)];
      if (!venue) {
        std::string authors;
        for (int i = 0; i < 1200; ++i) {
          authors += "<author>a" + std::to_string(i * (name[0] - '0')) + "</author>";
        }
        venue = make_collection({"<dblp>" + authors + "</dblp>"});
      }
      return venue.get();
    }
    std::optional<StoredNode> find_document(const Collection& collection,
                                            std::string_view /*uri*/) override {
      return collection.find_document(1);
    }

   private:
    std::map<std::string, std::unique_ptr<Collection>> venues_;
  } venues;
  Environment environment;
  environment.catalog = &venues;
  RunOptions options;
  options.analyze = true;
  const auto query = Query::compile(
      "for $a in doc('3/x')//author, $b in doc('5/x')//author, $c in doc('7/x')//author, "
      "$d in doc('8/x')//author where $a/text() = $b/text() and $a/text() = $c/text() "
      "and $a/text() = $d/text() return $a",
      {Language::XQuery, {}, {}, {}});
  const auto rows = query->run({}, environment, options);
  std::string authors;
  while (rows->next()) {
    authors += rows->value();
  }
  EXPECT_EQ(authors, "a0a840a1680a2520a3360");
  std::vector<PlanNote> notes;
  rows->explain(notes);
  EXPECT_PRED_FORMAT2(IsSubstring, "Loop for $a, $b, $c, $d; Runs=1", plan_text(notes));
}

TEST_F(FlworPlan, BuildsAnIndexAnewWhenItsItemsChange) {
  expect(
      "for $k in (2, 3) return count(for $a in 1 to 60, $b in (1 to 60) ! (. * $k) "
      "where $a = $b return 1)",
      "30|20", {"Builds=2"});
  expect(
      "declare function local:f($items, $depth) { for $a in 1 to 3, $b in $items where $b = $a "
      "return ($b, if ($depth) then sum(local:f($items ! (. + 1), $depth - 1)) else ()) }; "
      "local:f((1 to 20) ! ., 1)",
      "1|5|2|5|3|5", {"Builds="});
}

TEST_F(FlworPlan, RunsAPathOnceForAllTheNodesOfALoop) {
  expect("string-length(string-join(for $p in //person return $p/name/text()))", "1090",
         {"Join context -2 levels down-> text(); Input Rows=300"});
  expect("(for $s in //sale order by -$s/price return $s/*[2]/string())[. > '97']", "99|98",
         {"Position *[2]; Input Rows=900; Rows=300"});
  expect("for $p in //person[vip] return $p/name", "n0|n100|n200", {"Walk name; Input Rows=3"});
}

TEST_F(FlworPlan, RunsThePathsOfAnXPathPredicateOnce) {
  const char* path = "//person[string-length(name) < 3][substring(@income, 1, 1) > 7]/name";
  EXPECT_EQ(answer(Language::XPath1, path, source()), "n8|n9");
  EXPECT_PRED_FORMAT2(IsSubstring, "Read name; Estimated Rows=300; Rows=300",
                      executed_plan(path, source(), {}, Language::XPath1));
}

TEST_F(FlworPlan, RaisesNoErrorThatTheQueryAvoids) {
  expect("count(for $s in //sale where $s/note castable as xs:double and $s/note > 0 return $s)",
         "299", {});
  expect("count(for $i in 1 to 5, $s in //sale where $s/price = $i + 10 and $s/note = $i return 1)",
         "1", {});
  expect("count(for $i in 1 to 5, $s in //sale where $s/price > $i + 7 and $s/note = $i return 1)",
         "291", {});
  expect("count(for $s in //sale where $s/price > 7 return $s/note[. > 0])", "292", {});
  expect("for $p in //nobody, $s in doc('missing')//sale where $s/@a = $p/@a return 1", "", {});
  EXPECT_EQ(answer(Language::XQuery, "for $i in 1 to 5, $s in //sale where $s/note = $i return 1",
                   source()),
            "error FORG0001");
}

TEST_F(FlworPlan, IsDescribedBeforeItRuns) {
  EXPECT_EQ(described("for $s in //sale, $p in //person where $s/@ref = $p/@id and $p/@age > 3 "
                      "return //offer[@to = $p/@id]"),
            "Loop for $s, $p\n"
            "Graph returns sale $s, person $p\n"
            "Edge / -descendant-> sale $s\n"
            "Edge /#2 -descendant-> person $p\n"
            "Edge person $p -child-> @id\n"
            "Edge sale $s -child-> @ref\n"
            "Edge @id = @ref\n"
            "Edge person $p -child-> @age\n"
            "Condition @age > 3\n"
            "Return /descendant::offer[@to = $p/@id]\n"
            "Graph returns offer\n"
            "Edge context -descendant-> offer\n"
            "Value Join @to = $p/@id, hashed\n");
}

// Every pair of types gives what the comparison as written does, errors included.
TEST(ComparisonIndex, AgreesWithTheComparisonOnEveryType) {
  const std::initializer_list<const char*> sequences = {
      "(3, 1, 2, 1)",
      "(1.0, 2.5, 9007199254740993, 9007199254740992)",
      "(1e0, xs:double('NaN'), -0e0, 0, 2.5)",
      "(xs:float(1), xs:float(0.1), 0.1)",
      "('1', 'b', '', 'B')",
      "('1', ' 2 ', 'NaN', '01') ! xs:untypedAtomic(.)",
      "('2020-01-01', '2020-01-01Z', '2019-12-31-12:00') ! xs:untypedAtomic(.)",
      "('2020-01-01Z', '2020-01-01+12:00') ! xs:date(.)",
      "(xs:dayTimeDuration('P1D'), xs:dayTimeDuration('PT24H'), xs:dayTimeDuration('PT1H'))",
      "(true(), false())",
      "(xs:anyURI('b'), [1, 2], [])"};
  for (const char* outer : sequences) {
    for (const char* inner : sequences) {
      for (const char* op : {"=", "<", ">=", "eq", "le"}) {
        const std::string query = std::string("for $a at $i in ") + outer + ", $b at $j in " +
                                  inner + " where $b " + op + " $a return $i || $j";
        EXPECT_EQ(answer(Language::XQuery, query, {}, eager_settings()),
                  answer(Language::XQuery, query, {}, eager_settings(Optimizer::Off)))
            << query;
      }
    }
  }
}

}  // namespace
}  // namespace xmlrox::test
