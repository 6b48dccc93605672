#include "estimate/estimate.hpp"

#include <gtest/gtest.h>

#include "engine/query.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

std::shared_ptr<const Query> compiled(std::string_view text, Language language) {
  CompileOptions options;
  options.language = language;
  options.namespaces = test::random_xpath_namespaces();
  return Query::compile(text, options);
}

Estimate estimated(const Collection& data, std::string_view text,
                   Language language = Language::XPath1) {
  return compiled(text, language)->estimate(&data, {});
}

void expect_within(double factor, const Collection& data, Language language,
                   std::initializer_list<std::string_view> queries) {
  for (const std::string_view text : queries) {
    const Environment environment;
    const Source source = {&data, {}, {}};
    const auto rows =
        static_cast<double>(compiled(text, language)->run(source, environment, {})->count());
    const double estimate = estimated(data, text, language).rows;
    EXPECT_LE(std::max(estimate, 1.0), factor * std::max(rows, 1.0) + 1e-6) << text;
    EXPECT_LE(std::max(rows, 1.0), factor * std::max(estimate, 1.0) + 1e-6) << text;
  }
}

template <typename DocumentAt>
std::vector<std::string> documents_from(int count, DocumentAt document_at) {
  std::vector<std::string> documents(count);
  for (int i = 0; i < count; ++i) {
    documents[i] = document_at(i);
  }
  return documents;
}

// Balmin et al., "Cost-based optimization in DB2 XML", Example 10 and Table 1.
TEST(Estimate, GivesTheFanoutsOfTheDb2Paper) {
  const auto data = test::make_collection(documents_from(1000, [](int i) {
    return "<product id='" + std::to_string(i) + "'><price currency='USD'>" +
           (i % 5 == 0 ? "5" : "50") + "</price><name/><name/>" + (i % 2 == 0 ? "<name/>" : "") +
           "</product>";
  }));
  const Estimate products = estimated(*data, "//product[.//price[@currency = 'USD'] < 10]");
  const auto fanout = [&](std::string_view path) {
    return compiled(path, Language::XPath1)->estimate_for_each(products, {}).rows / products.rows;
  };
  EXPECT_NEAR(products.rows / 1000, 0.2, 1e-6);
  EXPECT_NEAR(fanout(".//name"), 2.5, 1e-6);
  EXPECT_NEAR(fanout("@id"), 1, 1e-6);
}

// Example 11. Without the correction it would be 0.5.
TEST(Estimate, CountsACommonAncestorOnce) {
  const auto data = test::make_collection(documents_from(1000, [](int i) -> std::string {
    return i >= 100
               ? "<z/>"
               : std::string("<a>") + (i % 2 == 0 ? "<b/>" : "") + (i < 10 ? "<c/>" : "") + "</a>";
  }));
  EXPECT_NEAR(estimated(*data, "/a[b]/c").rows, 5, 1e-6);
  EXPECT_NEAR(estimated(*data, "/self::node()[a/b][a/c]").rows, 5, 1e-6);
  EXPECT_NEAR(estimated(*data, "/self::node()[a/b]/a/c").rows, 5, 1e-6);
}

// Its parts are independent of each other, as the estimates assume.
std::vector<std::string> orders(int count) {
  test::Random random(1);
  return documents_from(count, [&](int i) {
    std::string xml = "<order id='o" + std::to_string(i) + "'><status>" +
                      (random.chance(90) ? "done" : "open") + "</status><customer>c" +
                      std::to_string(random.below(200)) + "</customer>";
    if (random.chance(30)) {
      xml += "<gift><total>" + std::to_string(random.below(1000)) + "</total></gift>";
    }
    while (random.chance(66)) {
      xml +=
          "<line><price>" + std::to_string(random.below(30) * random.below(30)) + "</price></line>";
    }
    return xml + "</order>";
  });
}

TEST(Estimate, IsCloseWhereItsAssumptionsHold) {
  for (const std::size_t documents_per_segment : {1500, 500, 40}) {
    SCOPED_TRACE(documents_per_segment);
    const auto data = test::make_collection(orders(1500), {{}, documents_per_segment, {}});
    expect_within(1.3, *data, Language::XPath1,
                  {"//line",
                   "//price/text()",
                   "//nothing",
                   "//price/ancestor::order",
                   "count(//line)",
                   "/order[gift]/line",
                   "/order[not(line)]",
                   "/order[gift or line]",
                   "//gift | //line",
                   "/order[status = 'open']",
                   "/order[status != 'open']",
                   "/order[status = 'lost']",
                   "//line[price > 400]",
                   "/order[line/price < '20']",
                   "//line[following-sibling::line]",
                   "//line[1]",
                   "//line[last()]",
                   "//line[position() <= 2]",
                   "/order[line[3]]",
                   "/order[count(line) > 2]",
                   "/order[count(line) < 2]",
                   "/order[starts-with(status, 'op')]",
                   "//*[local-name() = 'gift']"});
    expect_within(2, *data, Language::XPath1,
                  {"/order[gift/total >= 400 and gift/total < 500]", "//total[. > 400][. <= 500]",
                   "//gift/following-sibling::line"});
    expect_within(
        1.5, *data, Language::XQuery,
        {"count(//line)", "(//line)[7]", "1 to 50", "distinct-values(//status)",
         "for $o in /order where $o/status = 'open' return $o/line",
         "for $o in /order, $l in $o/line return <l>{$l/price}</l>", "/order[gift] ! line",
         "for $o in /order where some $p in $o//price satisfies $p > 400 return 1",
         "for $o in /order group by $c := $o/customer return count($o)"});
  }
}

TEST(Estimate, FollowsASampleOfVeryManyPaths) {
  test::Random random(1);
  const auto data = test::make_collection(documents_from(2000, [&](int i) {
    const std::string name = "n" + std::to_string(i);
    return "<" + name + "><a>" + (random.chance(25) ? "<b/>" : "") + "<c/></a></" + name + ">";
  }));
  expect_within(1.5, *data, Language::XPath1, {"//a[b]/c", "//a[not(b)]"});
  expect_within(1, *data, Language::XPath1, {"//a/b"});
}

TEST(Estimate, JoinsByDistinctValues) {
  expect_within(1.5, *test::make_collection(orders(400)), Language::XQuery,
                {"for $a in /order[status = 'open'], $b in /order "
                 "where $a/customer = $b/customer return 1",
                 "for $a in /order[status = 'open'] return /order[customer = $a/customer]"});
}

TEST(Estimate, AsksTheValueIndexAboutARareValue) {
  expect_within(1, *test::make_collection(orders(1500)), Language::XPath1,
                {"//customer[. = 'c7']", "//customer[. = 'c200']", "/order[@id = 'o99']"});
}

TEST(Estimate, FollowsDeletes) {
  std::vector<std::string> documents = orders(600);
  documents.insert(documents.end(), 300, "<note><to/></note>");
  test::Layout layout;
  for (DocumentId id = 1; id <= 900; ++id) {
    if (id > 600 || id % 3 != 0) {
      layout.deleted.push_back(id);
    }
  }
  expect_within(1.15, *test::make_collection(documents, layout), Language::XPath1,
                {"//status", "//line", "//to"});
}

TEST(Estimate, RunsNothingAndRaisesNothing) {
  const auto data = test::make_collection(orders(10));
  for (const char* text :
       {"//price[. = 1 div 0]", "//status[. > 3]", "//price[. = sum(1 to 1000000000000)]",
        "//price[. = error()]", "declare variable $v external; //price[. = $v]", "//*[name() = 1]",
        "doc('none')//a", "collection('none')//a", "1e400 to 0e0 div 0",
        "declare variable $a := $b; declare variable $b := //line; $a"}) {
    EXPECT_TRUE(std::isfinite(estimated(*data, text, Language::XQuery).rows)) << text;
  }
}

TEST(Estimate, DoesNotDoubleItsWorkWithEachNestedPredicate) {
  std::string path = "self::*";
  for (int depth = 0; depth < 60; ++depth) {
    path = "self::*[count(" + path + ") > 0]";
  }
  EXPECT_LE(estimated(*test::make_collection(orders(10)), "/order/" + path).rows, 10);
}

TEST(Estimate, OfAnyPathIsANumberOfNodesThatThereAre) {
  const auto [first, end] = test::seed_range(20);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    const auto data = test::make_collection(
        documents_from(3, [&](int /*index*/) { return test::random_document(random, 60); }),
        seed % 2 == 0 ? test::tiny_layout(2) : test::Layout());
    for (int i = 0; i < 50; ++i) {
      const std::string path = test::random_xpath(random).text;
      const Estimate estimate = estimated(*data, path);
      EXPECT_TRUE(estimate.rows >= 0 && estimate.rows <= 3 * estimate_all_nodes(*data).rows &&
                  estimate.nanoseconds >= 0 && std::isfinite(estimate.nanoseconds))
          << "seed " << seed << ": " << path << " " << estimate.rows;
    }
  }
}

}  // namespace
}  // namespace xmlrox
