// How much a search rules out. soundness_test.cpp checks that it never rules out too much.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "pathindex/key_sample.hpp"
#include "searches.hpp"

namespace xmlrox::pathindex {
namespace {

using test::offers;
using test::search_for;

constexpr std::string_view kOrder = R"(<order id="o7" xmlns:p="urn:p">
  <billing><address><city>Oslo</city></address></billing>
  <shipping><address><city>Rome</city></address></shipping>
  <line n="1"><price>2.5</price><tag>1</tag><tag>9</tag></line>
  <line n="2"><price>40</price></line>
  <summary><total>42.5</total></summary>
  <p:note>see <b>below</b></p:note><ean>4006381333931</ean></order>)";

// Each pair is a path that the order matches and a like one that its keys rule out.
TEST(PathIndexSearch, TellsNearMissesFromMatches) {
  for (const auto& [match, miss] : std::vector<std::pair<std::string, std::string>>{
           {"/order", "/line"},
           {"//line/price", "//summary/price"},
           {"//summary//total", "//gift//total"},
           {"/order[@id = 'o7']", "/order[@id = 'o8']"},
           {"//@id", "//id"},
           {"/order/billing/address[city = 'Oslo']", "/order/billing/address[city = 'Rome']"},
           {"//shipping/*/city[. = 'Rome']", "//shipping/*/city[. = 'Oslo']"},
           {"//*[. = 'Oslo']", "//*[. = 'Bergen']"},
           {"//@*[. = 2]", "//@*[. = 40]"},
           {"//city/text()[. = 'Oslo']", "//city/text()[. = 'Paris']"},
           {"//p:note", "//note"},
           {"//*:note", "//p:line"},
           {"//p:note[. = 'see below']", "//p:note[. = 'see']"},
           {"//price[. <= 2.5]", "//price[. < 2.5]"},
           {"//line[40 <= price]", "//line[40 < price]"},
           {"//line[price > -1]", "//line[price < -1]"},
           {"//line[price = '40']", "//line[price = '41']"},
           {"//line[price < '3']", "//line[price < 'many']"},
           {"//ean[. = 4006381333931]", "//ean[. = 4006381333932]"},
           {"//line[price > 2 and price < 3]", "//line[price > 3 and price < 30]"},
           {"//line[price > 2][@n][price < 3]", "//line[price > 3][@n][price < 30]"},
           {"//line[tag > 3 and tag < 5]", "//tag[. > 3 and . < 5]"},
           {"//line[tag > 8 and tag < 2]", "//line[tag > 9 and tag < 2]"},
           {"/order[line/price > 3 and line/price < 30]", "/order[line/price > 50 and line/@n]"},
           {"//line[price = 1 or (@n = 2 and (tag = 9 or x))]",
            "//line[price = 1 or (@n = 3 and tag)]"},
           {"//gift | //total", "//gift | //coupon"},
           {"(//gift | //line)[1]/price", "(//gift | //summary)[1]/price"},
           {"//line/price/../@n", "//summary/total/../@n"},
           {"//line/price/following-sibling::tag", "//address/city/following-sibling::tag"},
           {"//city/ancestor::billing", "//city/ancestor::gift"},
           {"//line[not(gift)]", "//gift[not(line)]"},
           {"//line[price != 1]", "//line[gift != 1]"},
           {"//line[contains(price, '.')]", "//line[contains(gift, '.')]"},
           {"count(//line) > 1", "count(//gift) > 1"},
           {"string(//city) = 'Oslo'", "string(//city) = 'Paris'"},
           {"number(//total) > 42", "number(//total) > 43"},
       }) {
    EXPECT_TRUE(offers(kOrder, match)) << match;
    EXPECT_FALSE(offers(kOrder, miss)) << miss;
  }
}

TEST(PathIndexSearch, ReadsOnlyTheCommonRangeOfASoleValue) {
  const Search search = search_for(Asker::Exists, "//summary/total > 5 and //summary/total < 6");
  const auto sole = std::ranges::find(search.probes(), KeyKind::SoleNumber, &Probe::kind);
  ASSERT_NE(sole, search.probes().end());
  EXPECT_EQ(sole->values, (CodeRange{number_code(5) + 1, number_code(6) - 1}));
}

TEST(PathIndexSearch, RulesOutNothingWhereItCannotKnow) {
  for (const char* path : {"/", "not(//gift)", "//gift or true()", "//gift = false()", "//*",
                           "count(//gift) < 1", "//gift[", "//q:gift", "//gift[. = $unbound]"}) {
    EXPECT_FALSE(search_for(Asker::Exists, path).rules_out_any()) << path;
  }
  // A boolean is an item, even when it is false.
  EXPECT_FALSE(offers(kOrder, "//price = 7", Asker::Exists));
  EXPECT_TRUE(offers(kOrder, "//price = 7", Asker::Items));
  EXPECT_TRUE(offers(kOrder, "//price = 7", Asker::Core));
}

TEST(PathIndexSearch, UsesTheValuesOfVariables) {
  const auto admits = [](std::vector<Item> values) {
    PathQuestion question = {Asker::Exists, "//line[price = $v]", {}, {{"v", {}}}};
    for (Item& value : values) {
      question.variables["v"].push_back(std::move(value));
    }
    return Search(question, {}).admits_keys(document_keys(kOrder, {}, true));
  };
  EXPECT_TRUE(admits({Item::from_double(1), Item::from_string("40")}));
  EXPECT_FALSE(admits({Item::from_double(1), Item::from_string("41")}));
  EXPECT_FALSE(admits({}));
  EXPECT_TRUE(admits({Item::from_boolean(false)}));
  EXPECT_TRUE(admits(std::vector<Item>(5000, Item::from_double(1))));
}

TEST(PathIndexSearch, StaysSmallForPathsThatBranchWithoutEnd) {
  std::string nested = "a";
  std::string doubling = "/a";
  for (int level = 0; level < 100; ++level) {
    nested = "(a | b)[" + nested + "]";
    doubling += "[b]//text()/..";
  }
  EXPECT_LT(search_for(Asker::Exists, nested).probes().size(), 100U);
  EXPECT_LT(search_for(Asker::Exists, doubling).probes().size(), 100U);
}

TEST(PathIndexPatterns, AreUsedOnlyWhereTheyContainThePath) {
  const auto is_used = [](const char* patterns, const char* path) {
    return search_for(Asker::Exists, path, Patterns(patterns)).rules_out_any();
  };
  EXPECT_TRUE(is_used("//price", "/order/line[price < 1]"));
  EXPECT_TRUE(is_used("//price", "//p:price/text()[. = 1]"));
  EXPECT_FALSE(is_used("//price", "//line[* < 1]"));
  EXPECT_FALSE(is_used("//price", "//line[@price < 1]"));
  EXPECT_FALSE(is_used("//price", "//line[price < 1 or sku = 'u']"));
  EXPECT_TRUE(is_used("//price", "//line[price < 1 and sku = 'u']"));
  EXPECT_TRUE(is_used("/product/category", "/product[category = 'u']"));
  EXPECT_FALSE(is_used("/product/category", "//product[category = 'u']"));
  EXPECT_FALSE(is_used("/product/category", "/*[category = 'u']"));
  EXPECT_TRUE(is_used("/a/*//b", "/a//*/b"));
  EXPECT_FALSE(is_used("/a/*//b", "/a//b"));
  EXPECT_TRUE(is_used("/a/*//b | /a/b", "/a//b"));
  EXPECT_TRUE(is_used("/a//@*", "/a/b[@x = 1]"));
}

TEST(PathIndexPatterns, KeepOnlyTheirOwnKeys) {
  EXPECT_EQ(document_keys(kOrder, Patterns("//total"), true).size(), 4U);
  EXPECT_TRUE(document_keys(kOrder, Patterns("//gift | /line"), true).empty());
}

TEST(PathIndexPatterns, RefuseAllButPlainPaths) {
  for (const char* text : {"", "price", "/", "//a[1]", "//a/..", "//a/text()", "//@a/b", "//p:a",
                           "count(//a)", "//a | b", "/a/descendant-or-self::node()"}) {
    EXPECT_THROW(Patterns{text}, Error) << text;
  }
  std::string steps;
  for (std::size_t count = 0; count < Patterns::kMaxStates; ++count) {
    steps += "/a";
  }
  EXPECT_THROW(Patterns{steps}, Error);
}

TEST(PathIndexSample, SeesThatConditionsAreCorrelated) {
  KeySample sample;
  for (int row = 0; row < 20; ++row) {
    sample.add_row(document_keys(row % 2 == 0 ? "<a x='u' y='u'/>" : "<a x='v' y='v'/>", {}, true));
  }
  sample.add_row({});
  sample.finish();
  EXPECT_EQ(sample.rows(), 21U);
  EXPECT_EQ(sample.run(search_for(Asker::Exists, "/a[@x = 'u' and @y = 'u']")).admitted, 10U);
  const KeySample::Outcome none = sample.run(search_for(Asker::Exists, "/a[@x = 'u'][@y = 'v']"));
  EXPECT_EQ(none.admitted, 0U);
  EXPECT_EQ(none.work, 10U);
}

}  // namespace
}  // namespace xmlrox::pathindex
