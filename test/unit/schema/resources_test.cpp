#include <gtest/gtest.h>

#include "engine/query_cache.hpp"
#include "support/explained.hpp"
#include "support/fixed_resources.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

TEST(Resources, AReferenceStaysInItsCollection) {
  EXPECT_EQ(resolve_resource_uri("b.xsd", "what?/#1/a.xsd"), "what?/#1/b.xsd");
  EXPECT_EQ(resolve_resource_uri("../../../b.xsd", "x/a.xsd"), "b.xsd");
  EXPECT_EQ(resolve_resource_uri("/b.xsd", "x/a.xsd"), "b.xsd");
  EXPECT_EQ(resolve_resource_uri("../b.xsd", "http://h/x/a.xsd"), "http://h/b.xsd");
}

TEST(Resources, AnEndingMustBeThatOfOneAlone) {
  FixedResources resources({{"v1/a.dtd", ""}, {"v2/a.dtd", ""}, {"ba.dtd", ""}, {"x/b.dtd", ""}});
  const auto found = [&](std::string_view path) {
    return resources.find_by_ending("r", path).value_or(Resource{}).uri;
  };
  EXPECT_EQ(found("http://h/v2/a.dtd"), "v2/a.dtd");
  EXPECT_EQ(found("/y/b.dtd"), "x/b.dtd");
  for (const char* path : {"a.dtd", "/a.dtd", "v3/a.dtd", "", "/", "x/"}) {
    EXPECT_EQ(found(path), "") << path;
  }
}

CompileOptions with_library(const std::string& declarations) {
  CompileOptions options;
  options.language = Language::XQuery;
  options.resources = std::make_shared<FixedResources>(
      std::map<std::string, std::string>{{"m.xqm", "module namespace m = 'm';" + declarations}});
  return options;
}

const std::string kImport = "import module namespace m = 'm' at 'r/m.xqm';";

TEST(Modules, KeepTheirOwnDefaultCollation) {
  const CompileOptions options = with_library(
      "declare default collation 'http://www.w3.org/2013/collation/UCA?strength=primary';"
      "declare function m:same($a, $b) { $a = $b };");
  const auto collection = test::make_collection({"<r><e k='A'/><e k='B'/><e k='b'/></r>"});
  const auto query = Query::compile(
      kImport +
          "string-join((//e[m:same(@k, 'a') or @k = 'b'], //e[@k = 'b' or m:same(@k, 'a')]) ! @k)",
      options);
  const Environment environment;
  RunOptions run_options;
  run_options.settings.uses_cost_thresholds = false;
  const auto rows = query->run({collection.get(), {}, {}}, environment, run_options);
  ASSERT_TRUE(rows->next());
  EXPECT_EQ(rows->value(), "AbAb");
}

TEST(Modules, AFunctionOfALibraryHasThePlanOfOneInTheQuery) {
  const std::string declarations =
      "declare variable $m:least := 5; declare function m:dear($o) { $o/line[@price > $m:least] };"
      "declare function m:pairs($all) { for $a in $all//a, $b in $all//b where $a/@k = $b/@k "
      "return $b };";
  const CompileOptions options = with_library(declarations);
  for (const std::string body :
       {"declare function local:f($o) { m:dear($o)/@sku }; local:f(//order)", "m:pairs(/)"}) {
    const std::string plan = plan_text(Query::compile(kImport + body, options)->describe({}));
    EXPECT_EQ(plan,
              plan_text(Query::compile("declare namespace m = 'm';" + declarations + body, options)
                            ->describe({})));
    EXPECT_NE(plan.find("Edge"), std::string::npos) << plan;
  }
}

std::string values_of(const Query& query, Optimizer optimizer) {
  const Environment environment;
  RunOptions options;
  options.settings = eager_settings(optimizer);
  std::string values;
  for (const auto rows = query.run({}, environment, options); rows->next();) {
    values.append(rows->value()).append(" ");
  }
  return values;
}

TEST(Modules, EachTextKeepsItsOwnProlog) {
  const auto query = Query::compile(
      kImport +
          "m:same('a', 'A'), 'a' = 'A', m:number(), format-number(1.5, '0.0'), "
          "count(in-scope-prefixes(<o>{m:copy(<x xmlns:p='p'/>)}</o>//x)), m:base()",
      with_library(
          "declare default collation 'http://www.w3.org/2013/collation/UCA?strength=secondary';"
          "declare default decimal-format decimal-separator=',' grouping-separator='.';"
          "declare copy-namespaces no-preserve, inherit; declare base-uri 'urn:base';"
          "declare function m:same($a, $b) { $a = $b }; declare function m:number() { "
          "format-number(1.5, '0,0') };"
          "declare function m:copy($n) { <c>{$n}</c> }; declare function m:base() { "
          "static-base-uri() };"));
  for (const Optimizer optimizer : {Optimizer::Off, Optimizer::Rox}) {
    EXPECT_EQ(values_of(*query, optimizer), "true false 1,5 1.5 1 urn:base ");
  }
}

TEST(Modules, ACachedQueryKeepsItsTextsUntilTheyChange) {
  QueryCache cache;
  const CompileOptions first = with_library("declare variable $m:v := 1;");
  const auto query = cache.compile(kImport + "$m:v", first);
  EXPECT_EQ(cache.compile(kImport + "$m:v", first), query);
  const auto changed = cache.compile(kImport + "$m:v", with_library("declare variable $m:v := 2;"));
  EXPECT_EQ(values_of(*changed, Optimizer::Off), "2 ");
  EXPECT_EQ(values_of(*query, Optimizer::Off), "1 ");
}

}  // namespace
}  // namespace xmlrox::test
