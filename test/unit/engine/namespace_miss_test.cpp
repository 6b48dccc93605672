#include "engine/namespace_miss.hpp"

#include <gtest/gtest.h>

#include "engine/written_names.hpp"
#include "support/queries.hpp"

namespace xmlrox {
namespace {

CompileOptions options_for_xquery() {
  CompileOptions options;
  options.language = Language::XQuery;
  options.namespaces["p"] = "urn:a";
  return options;
}

// The changed query, then the default namespace that would do as well.
std::string advice_on(std::string_view text) {
  const Source source = test::parsed_source(
      "<a xmlns='urn:a' xmlns:x='urn:x' x:b='1'><return>1</return><element/><x:c/></a>");
  const Environment environment;
  const auto miss = find_namespace_miss(
      text, options_for_xquery(), source,
      [&](const Query& query) { return query.run(source, environment, {})->next(); });
  return miss ? miss->query + (miss->one_default_serves ? " | " + miss->uri : "") : "none";
}

TEST(NamespaceMiss, WidensNameTestsAndNothingThatLooksLikeOne) {
  EXPECT_EQ(advice_on("for $a in /a return $a/return"),
            "for $a in /*:a return $a/*:return | urn:a");
  EXPECT_EQ(advice_on("(: a's :) //child :: a/<a c='a'>a {return}</a>"),
            "(: a's :) //child :: *:a/<a c='a'>a {*:return}</a> | urn:a");
  EXPECT_EQ(advice_on("/p:a[not(element(element))]/element"),
            "/p:a[not(element(element))]/*:element | urn:a");
  EXPECT_EQ(advice_on("/\r\na[@ b][attribute::b]"), "/\n*:a[@ *:b][attribute::*:b]");
  EXPECT_EQ(advice_on("/a/c"), "/*:a/*:c");
}

TEST(NamespaceMiss, LeavesAloneWhatThePrologMatches) {
  EXPECT_EQ(advice_on("declare default element namespace 'urn:a'; /a/c"),
            "declare default element namespace 'urn:a'; /a/*:c | urn:x");
}

TEST(NamespaceMiss, IsSilentUnlessTheNamespaceIsTheOnlyCause) {
  EXPECT_EQ(advice_on("/a/missing"), "none");
  EXPECT_EQ(advice_on("/Q{}a"), "none");
  EXPECT_EQ(advice_on("/a/error()"), "none");
}

TEST(WrittenVariables, AreThoseOfTheSyntaxTree) {
  EXPECT_EQ(
      written_variables("$ b, $p:c, '$no' (: $no :), <e>$no {$a, $b}</e>", options_for_xquery()),
      (std::vector<std::string>{"Q{urn:a}c", "a", "b"}));
  EXPECT_EQ(written_variables("/a[@id = $id]", {}), std::vector<std::string>{"id"});
}

}  // namespace
}  // namespace xmlrox
