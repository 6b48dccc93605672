// XPath 1.0 by the W3C text, which the QT3 suite does not cover.
#include <gtest/gtest.h>

#include "support/queries.hpp"

namespace xmlrox::test {
namespace {

constexpr std::string_view kShelf =
    "<r xmlns:p='urn:p' id='r'><a id='1' n='5'>one<b>2</b></a><!--note--><?pi data?>"
    "<a id='2' n='10'><b>3</b><b>4</b></a><p:a id='3'/><div>6</div></r>";

void expect_xpath1(std::initializer_list<QueryCase> cases) {
  const Source source = parsed_source(kShelf);
  for (const QueryCase& one : cases) {
    EXPECT_EQ(answer(Language::XPath1, one.query, source), one.expected) << one.query;
  }
}

TEST(XPath1, WalksEveryAxis) {
  expect_xpath1({
      {"/r/child::a/@id", "1|2"},
      {"/descendant::b", "2|3|4"},
      {"count(//a/descendant-or-self::node())", "9"},
      {"/r/a[1]/attribute::node()", "1|5"},
      {"//*/self::b", "2|3|4"},
      {"/r/a[1]/following-sibling::node()", "note|data|34||6"},
      {"/r/a[1]/b/following::*", "34|3|4||6"},
      {"/r/a[2]/@n/following::b", "3|4"},
      {"//b/parent::*/@id", "1|2"},
      {"//b/ancestor::*/@id", "r|1|2"},
      {"count(//@n/ancestor-or-self::node())", "6"},
      {"/r/div/preceding-sibling::*/@id", "1|2|3"},
      {"/r/a[2]/b[2]/preceding::*", "one2|2|3"},
      {"/r/a[2]/@n/preceding::b", "2"},
      {"//@id/following-sibling::node() | //@n/preceding-sibling::node()", ""},
      {"/..", ""},
  });
}

TEST(XPath1, GivesEachElementItsOwnNamespaceNodes) {
  expect_xpath1({
      {"/r/div/namespace::p", "urn:p"},
      {"count(//b/namespace::*)", "6"},
      {"count(/r/namespace::* | /r/namespace::p)", "2"},
      {"name(/r/div/namespace::p/..)", "div"},
      {"/r/a[2]/namespace::xml/following::b", "3|4"},
      {"/r/a[2]/namespace::xml/preceding::b", "2"},
      {"count(/r/a/namespace::p/ancestor-or-self::node())", "6"},
      {"(/r/@id | /r/namespace::p)[1]", "urn:p"},
      {"/r/namespace::xml:p", ""},
  });
}

TEST(XPath1, CountsPositionsAlongTheAxis) {
  expect_xpath1({
      {"//b[1]", "2|3"},
      {"(//b)[1]", "2"},
      {"//b[last()]", "2|4"},
      {"/r/div/preceding::b[1]", "4"},
      {"(/r/div/preceding::b)[1]", "2"},
      {"/r/div/preceding::b[position() <= 2]", "3|4"},
      {"/r/div/preceding::b[2 < position()]", "2"},
      {"/r/div/preceding::b[. < 4][1]", "3"},
      {"/r/div/preceding::b[position() > 1][1]", "3"},
      {"//b/ancestor::*[last()]/@id", "r"},
      {"(//b)[1.5] | (//b)[0] | (//b)[-1] | (//b)[0 div 0] | (//b)[1 div 0]", ""},
      {"(//b)[position() < 2.5]", "2|3"},
      {"(//b)[position() >= 2.5]", "4"},
      {"(//b)[position() < 1 div 0]", "2|3|4"},
      {"(//b)[position() = '2']", "3"},
      {"(//b)[last() - 1]", "3"},
      {"(//b)[. - 1]", "2|3|4"},
      {"(//b)['0']", "2|3|4"},
  });
}

TEST(XPath1, ComparesAndCalculatesWithItsOwnConversions) {
  expect_xpath1({
      {"1 = 2 = 0", "true"},
      {"3 > 2 > 1", "false"},
      {"0 = 1 < 2", "false"},
      {"'10' < '9'", "false"},
      {"//b = 3 and //b != 3", "true"},
      {"//none = false()", "true"},
      {"//none != 1", "false"},
      {"//b + 1", "3"},
      {"//none + 1", "NaN"},
      {"1 div 0", "Infinity"},
      {"-5 mod 2", "-1"},
      {"--'3'", "3"},
      {"-//div | //b", "-2"},
      {"1000000 * 1000000 * 1000000 * 1000", "1000000000000000000000"},
      {"1 div 4000000", "0.00000025"},
  });
}

TEST(XPath1, TellsNamesFromOperators) {
  expect_xpath1({
      {"/r/div div 2", "3"},
      {"/r/div*2", "12"},
      {"count(/*/*) * 2", "8"},
      {"6div 2", "3"},
      {"count(/ | /r)", "2"},
      {"child :: r / @ id", "r"},
      {"//*:a/@id", "1|2|3"},
      {"//processing-instruction('pi')", "data"},
      {"'a&amp;'", "a&amp;"},
      {"count(if | for | map)", "0"},
  });
}

TEST(XPath1, RefusesWhatCameLater) {
  for (const char* query : {"1, 2",
                            "()",
                            "1 to 2",
                            "1 eq 1",
                            "+1",
                            "1e3",
                            "'a''b'",
                            "(: c :) 1",
                            "a/(b)",
                            "a/string()",
                            ".[1]",
                            "..[1]",
                            "for $a in b return c",
                            "if (1) then 2 else 3",
                            "<a/>",
                            "a union b",
                            "a intersect b",
                            "1 idiv 1",
                            "a ! b",
                            "'a' || 'b'",
                            "element()",
                            "Q{}a",
                            "a |",
                            "a | -b",
                            "",
                            "sibling::a"}) {
    EXPECT_EQ(answer(Language::XPath1, query), "error XPST0003") << query;
  }
  expect_xpath1({
      {"exists(a)", "error XPST0017"},
      {"count()", "error XPST0017"},
      {"q:a", "error XPST0081"},
      {"$nothing", "error XPST0008"},
      {"'a'[1]", "error XPTY0004"},
      {"1 | 2", "error XPTY0004"},
      {"count(1)", "error XPTY0004"},
  });
}

}  // namespace
}  // namespace xmlrox::test
