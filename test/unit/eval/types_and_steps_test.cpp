// More parts of XQuery whose QT3 sets a copy of the suite may lack.
#include <gtest/gtest.h>

#include "support/queries.hpp"

namespace xmlrox::test {
namespace {

TEST(XQueryTypes, MatchSequences) {
  expect_answers({
      {"() instance of empty-sequence(), 1 instance of empty-sequence()", "true|false"},
      {"(1, 2) instance of xs:decimal+, () instance of item()+, (1, 2) instance of xs:integer?",
       "true|false|false"},
      {"1.0 instance of xs:integer, 1e0 instance of xs:numeric, 1 instance of (item())",
       "false|true|true"},
      {"document {<a/>} ! (. instance of document-node(element(a)), "
       ". instance of document-node(element(b)))",
       "true|false"},
      {"<a b=''/>/@b ! (. instance of attribute(b), . instance of attribute(*, xs:integer))",
       "true|false"},
      {"1 instance of xs:nothing", "error XPST0051"},
      {"1 instance of empty-sequence()?", "error XPST0003"},
      {"1 treat as xs:string", "error XPDY0050"},
  });
}

TEST(XQueryTypes, MatchMapsAndArrays) {
  expect_answers({
      {"[] instance of array(xs:string), [1, 'a'] instance of array(xs:integer)", "true|false"},
      {"[(1, 2)] ! (. instance of array(xs:integer), . instance of array(xs:integer+))",
       "false|true"},
      {"[[1]] instance of array(array(*)), [1] instance of map(*)", "true|false"},
      {"[1] instance of function(xs:integer) as item()*", "true"},
      {"map {1: 'a'} ! (. instance of map(xs:integer, xs:string), "
       ". instance of map(xs:string, item()))",
       "true|false"},
      {"map {1: 'a'} ! (. instance of function(xs:anyAtomicType) as xs:string?, "
       ". instance of function(xs:anyAtomicType) as xs:string)",
       "true|false"},
      {"function($m as map(*)) { 1 } instance of function(map(xs:string, item())) as item()*",
       "true"},
      {"map {} instance of map(item(), item())", "error XPST0003"},
  });
}

TEST(XQueryTypes, CompareAndCalculate) {
  expect_answers({
      {"true() gt false(), false() ge true()", "true|false"},
      {"1 lt 1.5, 1e0 lt xs:double('NaN'), xs:float('-INF') lt -1", "true|false|true"},
      {"xs:hexBinary('0F') lt xs:hexBinary('F0'), xs:base64Binary('AAA=') gt "
       "xs:base64Binary('AA==')",
       "true|true"},
      {"xs:time('08:00:00+09:00') eq xs:time('17:00:00-06:00'), "
       "xs:time('21:30:00+10:30') eq xs:time('06:00:00-05:00')",
       "false|true"},
      {"xs:time('24:00:00Z') - xs:time('23:59:59Z')", "-PT23H59M59S"},
      {"xs:date('2004-12-25-12:00') eq xs:date('2004-12-26+12:00')", "true"},
      {"xs:duration('P1Y') eq xs:duration('P12M'), xs:duration('P1Y') eq xs:duration('P365D')",
       "true|false"},
      {"xs:dayTimeDuration('P1DT2H30M10.5S') div 1.5", "PT17H40M7S"},
      {"xs:dateTime('2000-01-31T00:00:00') + xs:yearMonthDuration('P1M')", "2000-02-29T00:00:00"},
      {"xs:duration('P1D') lt xs:duration('P2D')", "error XPTY0004"},
  });
}

TEST(XQuerySteps, TestNodesAndCountPositions) {
  expect_answers(
      {
          {"//c/ancestor-or-self::*/name(), //c/ancestor-or-self::*[2]/name()", "r|a|c|a"},
          {"//a/following-sibling::node()[2], count(//@x/following-sibling::node())", "k|0"},
          {"count(//*:b), count(//Q{urn:p}*), count(//element(b)), count(//attribute())",
           "2|1|1|1"},
          {"//processing-instruction(' t '), //comment(), //text()", "v|k|1|2|3"},
          {"//*[2]/name(), (//*)[2]/name(), count(//*[1.5]), count(//*['a'])", "b|a|0|5"},
          {"//*[(1, 2)]", "error FORG0006"},
          {"(//b | //a union //b) ! name(), //b >> //a, count(() >> //a)", "a|b|true|0"},
          {"//a | 1", "error XPTY0004"},
          {"/r/(a, 1)", "error XPTY0018"},
          {"/r/name()/a", "error XPTY0019"},
          {"<a/>/(/)", "error XPDY0050"},
          {"/ * 5", "error XPST0003"},
          {"//q:a", "error XPST0081"},
          {"//schema-element(a)", "error XPST0008"},
      },
      parsed_source("<r><a x='0'><c>1</c></a><b>2</b><!--k--><b xmlns='urn:p'>3</b><?t v?></r>"));
}

TEST(XQuerySteps, IgnoreUnknownPragmas) {
  expect_answers({
      {"(# Q{urn:x}hint any # text #) (# xs:other #) { 1 }", "1"},
      {"(# xs:hint #) { }", "error XQST0079"},
      {"(# unbound:hint #) { 1 }", "error XPST0081"},
  });
}

}  // namespace
}  // namespace xmlrox::test
