// The edges of the typed kernels, each with its value and beside the plain evaluator.
#include <gtest/gtest.h>

#include "support/explained.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

void expect_everywhere(std::initializer_list<QueryCase> cases,
                       Language language = Language::XQuery) {
  static const auto collection = make_collection(
      {"<r><e k='a' n='1'><v u='kg'>2</v><v>3.5</v></e><e k='b'><v u='g'>x</v></e></r>",
       "<r><e k='a' n='-0'/><!--c--><e k='a' n='4'><v u='t'> 7 </v>t</e></r>"},
      tiny_layout(1));
  for (const QueryCase& one : cases) {
    for (const Settings& settings :
         {eager_settings(Optimizer::Off), eager_settings(), Settings()}) {
      EXPECT_EQ(answer(language, one.query, {collection.get(), {}, {}}, settings), one.expected)
          << one.query;
    }
  }
}

TEST(Kernels, KeepIntegersExact) {
  expect_everywhere({
      {"for $i in (1, 2, 3) return $i * 4503599627370497",
       "4503599627370497|9007199254740994|13510798882111491"},
      {"for $i in (9007199254740992, 9007199254740993) return $i > 9007199254740992", "false|true"},
      {"for $i in (-7, 0, 7) return ($i idiv 2, $i mod -2, $i * 0)", "-3|-1|0|0|0|0|3|1|0"},
      {"for $i in (1, 0) return 1 idiv $i", "error FOAR0001"},
      {"for $i in (1, 2) return ($i div 4, $i + 0.5) ! (. instance of xs:decimal)",
       "true|true|true|true"},
      {"for $i in (1, 2e0) return ($i + 1) instance of xs:integer", "true|false"},
      {"for $e in //e[not(v = 'x')] return sum($e/v) instance of xs:integer", "false|true|false"},
  });
}

TEST(Kernels, ConvertNoNodeWhoseOtherOperandIsEmpty) {
  expect_everywhere({
      {"for $e in //e return $e/v[1] * $e/@n", "2|28"},
      {"for $e in //e return $e/v[1] * 2", "error FORG0001"},
      {"for $e in //e return 1 div $e/@n", "1|-INF|0.25"},
      {"count(//e[number(v[1]) != 2]), count(//e[number(v[1]) >= 2])", "3|2"},
  });
  expect_everywhere({{"//e[v * 2 = 4]/@k", "a"}, {"//e[not(v + @n > -1)]/@k", "b|a"}},
                    Language::XPath1);
}

TEST(Kernels, CompareSeveralTextsWithSeveral) {
  expect_everywhere({
      {"for $a in //e, $b in //e return number($a/(@k, v) = $b/(v/@u, v, @n))",
       "1|0|0|0|0|1|0|0|0|0|0|0|0|0|0|1"},
      {"for $r in /r, $e in $r/e return ($e/v/string() != $r//@k, $e/@* > $r//@u)",
       "true|false|true|false|false|false|true|false"},
  });
}

TEST(Kernels, IndexKeysByTheDefaultCollation) {
  const std::string prolog =
      "declare default collation 'http://www.w3.org/2013/collation/UCA?strength=primary';"
      "declare variable $keys := (//@k, (1 to 20) ! 'Z');";
  for (const auto& [query, expected] : std::initializer_list<std::pair<const char*, const char*>>{
           {"('A', 'B', 'z') ! (let $x := . return count($keys[. = $x]))", "3|1|20"},
           {"('A', 'B', 'z') ! (let $x := . return count($keys[. <= $x]))", "3|4|24"},
           {"('A', 'B', 'y') ! (. = $keys)", "true|true|false"},
           {"('A', 'B', 'y') ! index-of($keys, .)", "1|3|4|2"}}) {
    expect_everywhere({{(prolog + query).c_str(), expected}});
  }
}

TEST(Kernels, TakeTheFirstMemberThatHasAnItem) {
  expect_everywhere({
      {"//e ! (v, @n, 'none')[1]", "2|x|-0| 7 "},
      {"//e ! (@z, v[2], @z)[1], //e ! (@k, 1)[1]", "3.5|a|b|a|a"},
      {"sum(//e ! xs:integer((@n, 10)[1]))", "15"},
      {"('-12', '+3', ' 007 ', '999999999999999999', '9223372036854775808') ! xs:integer(.)",
       "-12|3|7|999999999999999999|9223372036854775808"},
      {"('-', '1-', '1e1', '') ! (. castable as xs:integer)", "false|false|false|false"},
  });
}

TEST(Kernels, CountAndWalkStepsWithoutAJoin) {
  expect_everywhere({
      {"//e ! (count(*) || count(@*) || count(node()) || count(ancestor::*) || "
       "count(ancestor-or-self::node()))",
       "22213|11113|02013|12213"},
      {"count(//*[not(node())]), count(//node()[parent::e]), count(//@*[self::attribute(u)])",
       "1|5|3"},
      {"for $e in //e order by $e/@k descending return string-join(($e/@k, $e/*/@*, count($e/v)), "
       "'-')",
       "b-g-1|a-kg-2|a-0|a-t-1"},
  });
}

TEST(Kernels, GroupNodesOfSeveralSegments) {
  expect_everywhere({
      {"for $e in //e group by $k := $e/@k return $k || count($e) || string-join($e/v)",
       "a323.5 7 |b1x"},
      {"for $e in //e let $v := $e/v group by $k := $e/@k return count($v)", "3|1"},
      {"for $e in //e group by $k := $e/v return 1", "error XPTY0004"},
      {"let $all := //* return //e ! count(. | $all[position() > 2])", "9|8|8|8"},
  });
}

TEST(Kernels, RunARecursionLevelByLevel) {
  expect_everywhere(
      {{"declare function local:depth($n) { if ($n/*) then 1 + max($n/* ! local:depth(.)) else 1 "
        "}; //e ! local:depth(.)",
        "2|2|1|2"}});
}

TEST(Kernels, CollapseSpaceAtEveryOffset) {
  expect_everywhere(
      {{"every $n in 1 to 40, $gap in (' ', '  ', '&#10;', ' &#9; ') satisfies (let $a := "
        "substring('abcdefghijklmnopqrstuvwxyzé12345678901234', 1, $n) "
        "return normalize-space($gap || $a || $gap || $a || ' ' || $a || $gap) eq string-join(($a, "
        "$a, $a), ' '))",
        "true"}});
}

TEST(Kernels, SplitAtPlainText) {
  expect_everywhere(
      {{"tokenize(',a,,b,', ',')", "|a||b|"},
       {"replace('a--b---c', '--', '[$0]'), replace('a.b', '.', '$', 'q'), matches('aB', 'b', 'i')",
        "a[--]b[--]-c|a$b|true"}});
}

TEST(Kernels, CountTokensWithoutMakingThem) {
  expect_everywhere({
      {"('', ',', 'a,,b', 'a;b, c') ! count(tokenize(., ','))", "0|2|3|2"},
      {"('', ',', 'a,,b', 'a;b, c') ! count(tokenize(., '[,;] ?'))", "0|2|3|3"},
      {"(239, 240, 241, 700) ! string-join((1 to .) ! 'a', ' ') ! (count(tokenize(.)) || '=' || "
       "count(tokenize(., ' ')))",
       "239=239|240=240|241=241|700=700"},
      {"('a', 'b') ! count(tokenize(., 'x*'))", "error FORX0003"},
  });
}

TEST(Kernels, FoldIntegersPastSixtyFourBits) {
  expect_everywhere({
      {"sum((9223372036854775806, 1, 1, xs:byte(1)))", "9223372036854775809"},
      {"max((xs:byte(1), xs:int(3), 2)) instance of xs:int, min((2, 1, 1.5, 0, 7))", "true|0"},
  });
}

TEST(Kernels, NameEachPathOnce) {
  expect_everywhere({
      {"for $n in //node() group by $k := name($n) order by $k return $k || count($n)",
       "6|e4|r2|v4"},
      {"distinct-values((//v, //@u) ! string-join(ancestor-or-self::node()/name(), '/'))",
       "/r/e/v|/r/e/v/u"},
      {"for $e in //e let $n := $e/@n return concat(name($n), count($n/ancestor::*))",
       "n2|0|n2|n2"},
      {"for $e in //e let $v := $e/v return name($v)", "error XPTY0004"},
      // These read more than names.
      {"//v ! (name(..) || ../@k)", "ea|ea|eb|ea"},
      {"//v ! string-join(ancestor::*[@n]/name())", "e|e||e"},
  });
}

TEST(Kernels, ReadOneRangeForTwoBoundsOnAnOnlyChild) {
  std::string xml = "<r>";
  for (int number = 0; number < 4000; ++number) {
    const std::string price = "7." + std::to_string(10'000'000 + number * 10);
    xml += "<e><one>" + price + "</one><two>" + price + "</two><two>9</two></e>";
  }
  const auto collection = make_collection({xml + "</r>"});
  const Source source = {collection.get(), {}, {}};
  for (const Language language : {Language::XPath1, Language::XQuery}) {
    // Both bounds share their key in the index with numbers on either side of them.
    const char* narrow = "count(//e[one > 7.10000205 and one <= 7.1000123])";
    EXPECT_EQ(answer(language, narrow, source), "103");
    EXPECT_EQ(executed_plan(narrow, source, {}, language).find("one#2"), std::string::npos);
    EXPECT_EQ(answer(language, "count(//e[one > 8 and one < 7.2])", source), "0");
    EXPECT_EQ(answer(language, "count(//e[two > 8 and two < 7.1000123])", source), "123");
  }
}

TEST(Kernels, MergeManyEntriesInTheirOrder) {
  expect_everywhere({
      {"deep-equal(map:keys(map:merge((1 to 500) ! map:entry('k' || . mod 300, .))), (1 to 300) ! "
       "('k' || . mod 300))",
       "true"},
      {"for $how in ('use-first', 'use-last', 'combine') return string-join(map:merge((1 to 500) ! "
       "map:entry(. mod 200, .), map {'duplicates': $how})(7), ' ')",
       "7|407|7 207 407"},
      {"map:keys(map:put(map:merge((1 to 100) ! map:entry(., 0)), 0, 0))[last()]", "0"},
  });
}

TEST(Kernels, NumberSiblingsInAnyOrder) {
  expect_everywhere({{"(//v, reverse(//v)) ! replace(path(), 'Q\\{\\}|/Q\\{\\}r\\[1\\]', '')",
                      "/e[1]/v[1]|/e[1]/v[2]|/e[2]/v[1]|/e[2]/v[1]|/e[2]/v[1]|/e[2]/v[1]|/e[1]/"
                      "v[2]|/e[1]/v[1]"}});
}

}  // namespace
}  // namespace xmlrox::test
