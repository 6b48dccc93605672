// The evaluator's shortcuts, and the parts of XQuery whose QT3 sets a copy of the suite may lack.
#include <gtest/gtest.h>

#include "support/queries.hpp"

namespace xmlrox::test {
namespace {

TEST(XQuery, RenewsAHoistedValueWhenWhatItDependsOnChanges) {
  expect_answers({
      {"for $a in 1 to 2, $b in 1 to 2 return $a * 10 + $b", "11|12|21|22"},
      {"for $a in 1 to 2 let $c := $a + 1 for $b in 1 to 2 return sum(($c, 1))", "3|3|4|4"},
      {"(document {<a>1</a>}, document {<a>2</a>}) ! (for $i in 1 to 2 return /a + 1)", "2|2|3|3"},
      {"for $a in (2, 1) order by $a for $b in 1 to 2 return -$a", "-1|-1|-2|-2"},
      {"declare function local:f($n, $r) { if ($n = 0) then $r"
       " else local:f($n - 1, ($r, (1 to 2) ! ($n * 2))) }; local:f(2, ())",
       "4|4|2|2"},
      {"count((for $i in 1 to 3 return <a/>)/.)", "3"},
      {"declare function local:new() { <a/> }; count(((1 to 3) ! local:new())/.)", "3"},
      {"for $i in 1 to 2 where $i > 2 return 1 div 0", ""},
  });
}

TEST(XQuery, ComparesWithAnIndexAsWithout) {
  expect_answers({
      {"let $s := (1 to 20) ! string(2 * .) return (1 to 6)[string() = $s]", "2|4|6"},
      {"let $s := (1 to 20) ! (2 * .) return (1, 2, 3, 4.0, 6e0, <a>8</a>)[$s = .]", "2|4|6|8"},
      {"let $s := (1 to 20) ! <a>0{.}</a> return ('x', 'y', '03', '4', 5)[. = $s]", "03|5"},
      {"let $s := (1 to 20) ! string() return ('x', 'y', 1)[. = $s]", "error XPTY0004"},
      {"for $k in (2, 3) let $s := (1 to 20) ! ($k * .) return (1 to 6)[. = $s]", "2|4|6|3|6"},
  });
}

TEST(XQuery, SelectsPositionsWithoutVisitingEveryItem) {
  expect_answers({
      {"(1 to 1000000000000)[last() - 1]", "999999999999"},
      {"(1 to 1000000000000)[position() = 3 to 5]", "3|4|5"},
      {"count((1 to 1000000000000)[position() gt 10])", "999999999990"},
      {"exists(for $i in 1 to 1000000000000 where $i > 2 return $i)", "true"},
      {"some $i in 1 to 1000000000000 satisfies $i = 3", "true"},
      {"(1 to 3)[1.00000000000000000001]", ""},
      {"(1 to 3)[position() < 2.00000000000000000001]", "1|2"},
      {"(1 to 3)[position() <= 1.99999999999999999999]", "1"},
  });
}

TEST(XQuery, BuildsStreamedContentAsIfItWereCopied) {
  expect_answers({
      {"serialize(<a>{1, 2}{3}x{for $i in 4 to 5 return ($i, <b/>, $i)}</a>)",
       "<a>1 23x4<b/>4 5<b/>5</a>"},
      {"let $p := for $i in 1 to 2 return <b>{$i}</b> return serialize(<a>{0, $p}</a>)",
       "<a>0<b>1</b><b>2</b></a>"},
      {"let $p := <b/> return serialize(<a xmlns='urn:a'>{$p}</a>)",
       "<a xmlns=\"urn:a\"><b xmlns=\"\"/></a>"},
      {"let $p := <b/> return serialize(<a>{$p, count($p/..)}</a>)", "<a><b/>0</a>"},
      {"serialize(<a>{try { <b>{error()}</b> } catch * { <c/> }}</a>)", "<a><c/></a>"},
      {"<a>{<b/>, attribute c {}}</a>", "error XQTY0024"},
      {"<a>{(1 to 9, 1) ! attribute {'a' || .} {}}</a>", "error XQDY0025"},
  });
}

TEST(XQuery, CatchesErrors) {
  expect_answers({
      {"try { 1 div 0 } catch err:XPTY0004 { 1 } catch err:FOAR0002 | *:FOAR0001 { 2 }", "2"},
      {"try { 1 div 0 } catch err:XPTY0004 { 1 }", "error FOAR0001"},
      {"try { error(QName('urn:e', 'e:x'), 'why', (1, 2)) } catch Q{urn:e}* "
       "{ $err:code, $err:description, $err:value }",
       "e:x|why|1|2"},
      {"try {\n  1 div 0 } catch * { $err:line-number, $err:column-number }", "2|5"},
      {"try { try { error() } catch * { 1 div 0 } } catch * { $err:code }", "err:FOAR0001"},
      {"try { } catch * { }", ""},
      {"let $a := 1 div 0 return try { $a } catch * { 1 }", "error FOAR0001"},
      {"declare variable $a := 1 div 0; try { $a } catch * { 1 }", "error FOAR0001"},
      {"try { $missing } catch * { 1 }", "error XPST0008"},
      {"$err:code", "error XPST0008"},
  });
}

TEST(XQuery, DeclaresVariablesAndDefaults) {
  expect_answers({
      {"declare variable $a := $b + 1; declare variable $b := 1; $a", "2"},
      {"declare variable $a := $a; 1", "error XPST0008"},
      {"declare variable $a := local:f(); declare function local:f() { $a }; $a", "error XQDY0054"},
      {"declare variable $a as xs:string := 1; $a", "error XPTY0004"},
      {"declare variable $a := 1; declare variable $a := 2; $a", "error XQST0049"},
      {"declare variable $a := <a/>; $a is $a", "true"},
      {"declare default order empty greatest; for $a in (<a/>, <a b='NaN'/>, <a b='1'/>)"
       " order by xs:double($a/@b) return string($a/@b)",
       "1|NaN|"},
      {"for $a in (<a b='1'/>, <a/>, <a b='NaN'/>) order by xs:double($a/@b) return string($a/@b)",
       "|NaN|1"},
  });
}

TEST(XQuery, CallsFunctions) {
  expect_answers({
      {"declare function local:sum($n, $total) { let $rest := $n - 1 return"
       " if ($n = 0) then $total else local:sum($rest, $total + $n) }; local:sum(50000, 0)",
       "1250025000"},
      {"declare function local:f($n as xs:integer) { if ($n = 0) then 0 else local:f('x') };"
       " local:f(1)",
       "error XPTY0004"},
      {"(for $i in 1 to 2 return function() { function() { $i } }) ! .()()", "1|2"},
      {"substring(?, 2, ?)('abcd', 2)", "bc"},
      {"function($a as xs:double) { $a instance of xs:double }(<a>1</a>)", "true"},
      {"'a b' => tokenize() => count()", "2"},
      {"count#1(1, 2)", "error XPTY0004"},
  });
}

}  // namespace
}  // namespace xmlrox::test
