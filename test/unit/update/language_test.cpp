// What the W3C's suite, which is of the Update Facility 1.0, leaves out.
#include <gtest/gtest.h>

#include "engine/update_run.hpp"
#include "shred/storable_nodes.hpp"
#include "storage/memory_tree.hpp"
#include "support/explained.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"
#include "support/updating.hpp"

namespace xmlrox::test {
namespace {

void expect_updates(const std::string& xml, std::initializer_list<QueryCase> cases) {
  const auto stored = make_collection({xml}, tiny_layout());
  for (const auto& [query, expected] : cases) {
    EXPECT_EQ(updated_xml(query, parsed_source(xml)), expected) << query;
    for (const Optimizer optimizer : {Optimizer::Off, Optimizer::Rox}) {
      EXPECT_EQ(updated_xml(query, {stored.get(), {}, {}}, eager_settings(optimizer)), expected)
          << query;
    }
  }
}

TEST(Updates, CopiesWorkInAnyQuery) {
  expect_answers({
      {"serialize(<a><b/></a> transform with {delete node b, rename node . as 'c'})", "<c/>"},
      {"serialize(<a/> transform with {} transform with {insert node 1 into .})", "<a>1</a>"},
      {"for $i in 1 to 3 return <a>0</a> transform with {replace value of node . with $i}",
       "1|2|3"},
      {"copy $a := <a>1</a>, $b := <b>2</b> modify (replace value of node $a with $b, "
       "replace value of node $b with $a) return ($a, $b)",
       "2|1"},
      {"let $o := <a/> return copy $c := $o modify () return $c is $o", "false"},
      {"copy $t := text {'x'} modify replace value of node $t with '' return count($t)", "1"},
      {"copy $a := attribute a {1} modify rename node $a as 'b' return name($a)", "b"},
      {"copy $c := <a><b/></a> modify insert node ($c transform with {delete node b}) into $c/b "
       "return serialize($c)",
       "<a><b><a/></b></a>"},
      {"let $o := <a><b/></a> return copy $c := $o modify delete node $o/b return $c",
       "error XUDY0014"},
      {"copy $c := <a/> modify put($c, 'x') return $c", "error XUDY0037"},
      {"copy $c := <a/> modify 1 return $c", "error XUST0002"},
      {"delete node <a/>", "error XUST0001"},
  });
}

TEST(Updates, FunctionItems) {
  expect_updates(
      "<r><a/><b/></r>",
      {
          {"let $f := %updating function($n) {delete node $n} return invoke updating $f(//a)",
           "<r><b/></r>"},
          {"let $f := function($n, $m) {rename node $n as $m} return "
           "let $g := $f(?, 'c') return invoke updating $g(//b)",
           "<r><a/><c/></r>"},
          {"declare %updating function local:each($ns, $f as %updating function(node()) as "
           "item()*) "
           "{for $n in $ns return invoke updating $f($n)}; "
           "local:each(/r/*, function($n) {insert node 1 into $n})",
           "<r><a>1</a><b>1</b></r>"},
          {"declare updating function local:f($n) {if ($n) then (insert node 'x' before $n, "
           "local:f($n/following-sibling::*[1])) else ()}; local:f(//a)",
           "<r>x<a/>x<b/></r>"},
          {"invoke updating count#1(//a)", "<r><a/><b/></r>"},
          {"/r/* ! (delete node .)", "<r/>"},
          {"try {delete node //a, delete node 1} catch err:XUTY0007 {delete node //b}",
           "<r><a/></r>"},
          {"switch (1) case 1 return delete node //a default return ()", "<r><b/></r>"},
          {"declare %simple %updating function local:f() {()}; ()", "error XUST0033"},
          {"declare %updating variable $v := 1; ()", "error XUST0032"},
          {"let $f := %simple function() {delete node <a/>} return ()", "error XUST0001"},
          {"count(//a)", "error XUST0002"},
      });
  expect_answers({
      {"function($n) {delete node $n}(<a/>)", "error XUDY0038"},
      {"for-each(<a/>, function($n) {delete node $n})", "error XPTY0004"},
      {"apply(function-lookup(xs:QName('fn:put'), 2), [<a/>, 'u'])", "error XUDY0038"},
      {"put#2 instance of function(node(), xs:string) as item()*", "false"},
  });
}

TEST(Updates, Namespaces) {
  expect_updates(
      "<r xmlns='urn:d' xmlns:p='urn:p'><a p:x='1'><b/></a></r>",
      {
          {"insert node <n/> into //*:b",
           R"(<r xmlns="urn:d" xmlns:p="urn:p"><a p:x="1"><b><n xmlns=""/></b></a></r>)"},
          {"rename node //*:a as QName('urn:q', 'q:a')",
           R"(<r xmlns="urn:d" xmlns:p="urn:p"><q:a xmlns:q="urn:q" p:x="1"><b/></q:a></r>)"},
          {"rename node //@*:x as QName('urn:p', 'y')",
           R"(<r xmlns="urn:d" xmlns:p="urn:p"><a p:y="1"><b/></a></r>)"},
          {"rename node //*:a as 'c'", "error XUDY0023"},
      });
  expect_updates("<r><a><b><c/></b></a></r>",
                 {{"rename node //a as QName('urn:d', 'a'), rename node //c as QName('urn:d', 'c')",
                   R"(<r><a xmlns="urn:d"><b xmlns=""><c xmlns="urn:d"/></b></a></r>)"}});
  expect_answers({
      {"declare copy-namespaces preserve, no-inherit; (<a><b/></a> transform with "
       "{rename node . as QName('u', 'p:a')})/b/in-scope-prefixes(.)",
       "xml"},
      {"(<a><b/></a> transform with {rename node . as QName('u', 'p:a')})"
       "/b/namespace-uri-for-prefix('p', .)",
       "u"},
  });
}

std::size_t edits_of(std::string_view query) {
  const Environment environment;
  const Source source = parsed_source("<r a='1'><b>x</b><c><d/></c><e/></r>");
  const auto compiled = compile_update(query);
  const UpdateRun run(*compiled, source, environment, {});
  return run.updates().trees().empty() ? 0 : run.updates().trees().front().edits.size();
}

TEST(Updates, WhatChangesNothingIsNoEdit) {
  EXPECT_EQ(edits_of("replace value of node //@a with 1, replace value of node //b with 'x', "
                     "replace value of node //e with '', rename node //d as 'd', "
                     "insert nodes ('', document {()}) into /r"),
            0);
  EXPECT_EQ(edits_of("replace value of node //c with ''"), 1);
  EXPECT_EQ(edits_of("replace value of node //b with 'x', insert node <n/> into //b"), 2);
}

TEST(Updates, TargetsAreFoundThroughTheIndex) {
  std::string xml = "<r>";
  for (int id = 0; id < 5000; ++id) {
    xml += "<i id='k" + std::to_string(id) + "'><q>1</q></i>";
  }
  const auto stored = make_collection({xml + "</r>"});
  const Environment environment;
  RunOptions options;
  options.analyze = true;
  for (const char* query :
       {"replace value of node //i[@id = 'k77']/q with 2", "delete nodes //i[@id = 'k77']",
        "for $i in //i where $i/@id = 'k77' return (rename node $i as 'j', delete node $i/q)",
        "declare updating function local:f($r) {delete node $r//i[@id = 'k77']}; local:f(/)"}) {
    const auto compiled = compile_update(query);
    const std::uint64_t blocks_before = stored->segment(0).blocks_read();
    const UpdateRun run(*compiled, {stored.get(), {}, {}}, environment, options);
    std::vector<PlanNote> notes;
    run.rows().explain(notes);
    EXPECT_EQ(plan_text(notes).find("Evaluator"), std::string::npos) << plan_text(notes);
    EXPECT_LT(stored->segment(0).blocks_read() - blocks_before, 12) << query;
    EXPECT_FALSE(run.updates().trees().front().edits.empty()) << query;
  }
}

TEST(Updates, ADeepDocumentNeedsNoStack) {
  constexpr int kDepth = 2000;
  std::string xml;
  for (int level = 0; level < 2 * kDepth; ++level) {
    xml += level < kDepth ? "<a>" : "</a>";
  }
  const std::string renamed =
      updated_xml("for $a in //a return rename node $a as 'b'", parsed_source(xml));
  EXPECT_EQ(std::ranges::count(renamed, 'b'), 2 * kDepth - 1);
  EXPECT_EQ(std::ranges::count(renamed, 'a'), 0);
}

std::string storing_error(std::string_view query) {
  const Environment environment;
  const Source source = parsed_source("<r/>");
  const auto compiled = compile_update(query);
  const UpdateRun run(*compiled, source, environment, {});
  MemoryTree tree;
  tree.start_document({});
  StorableNodes storable(tree, "hint");
  try {
    run.updates().replay(source.node.value(), storable);
    storable.finish();
  } catch (const Error& error) {
    return error.message;
  }
  return "";
}

TEST(Updates, NothingIsStoredThatCouldNotBeLoadedAgain) {
  for (const auto& [query, part] : std::initializer_list<QueryCase>{
           {"delete node /r", "without a root"},
           {"insert node <s/> after /r", "two root"},
           {"insert node 'x' before /r", "text outside"},
           {"rename node /r as string-join((1 to 10001) ! 'n')", "bytes in a name"},
           {"insert nodes (1 to 10001) ! attribute {'a' || .} {} into /r", "attributes on one"},
       }) {
    EXPECT_NE(storing_error(query).find(part), std::string::npos) << query;
  }
  EXPECT_EQ(storing_error("insert nodes (' ', <!--c-->) before /r"), "");
  EXPECT_THROW(check_storable_value("a\x01"), Error);
}

}  // namespace
}  // namespace xmlrox::test
