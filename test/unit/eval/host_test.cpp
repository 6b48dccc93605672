// What the evaluator takes from its host: a source, variables, a catalog, subplans, limits.
#include <gtest/gtest.h>

#include "eval/evaluator.hpp"
#include "eval/functions/registry.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"
#include "support/work_budget.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox::test {
namespace {

std::unique_ptr<const Module> compile_xquery(std::string_view text, CompileOptions options = {}) {
  options.language = Language::XQuery;
  return compile_module(text, options, xquery_library());
}

std::string run_joined(const Module& module, const Environment& environment,
                       const Collection* source, Subplans* subplans = nullptr) {
  Evaluator evaluator(module, environment, source);
  evaluator.use_subplans(subplans);
  std::string joined;
  for (const Item& item : evaluator.evaluate(*module.body.expr, evaluator.start())) {
    joined += (joined.empty() ? "" : "|") + string_value(item);
  }
  return joined;
}

TEST(EvaluatorSource, StartsXQueryAtEveryDocumentAndXPathAtEach) {
  const auto collection = make_collection({"<a><b>1</b></a>", "<a><b>2</b><b>3</b></a>"});
  const Source source{collection.get(), {}, {}};
  EXPECT_EQ(answer(Language::XPath1, "count(//b)", source), "1|2");
  expect_answers(
      {
          {"count(//b), count(a), count(.), count(collection())", "3|2|2|2"},
          {"(//b)[last()]", "3"},
          {"//b[count(//b) = 2]", "2|3"},
          {"declare variable $b := //b; sum($b)", "6"},
          {"declare function local:f() { / }; local:f()", "error XPDY0002"},
          {"name()", "error XPDY0002"},
      },
      source);
}

class OneCollectionCatalog final : public Catalog {
 public:
  const Collection* open_collection(std::string_view name) override {
    return name == "a/b" ? collection_.get() : nullptr;
  }
  std::optional<StoredNode> find_document(const Collection& collection,
                                          std::string_view uri) override {
    return uri == "x/2.xml" ? collection.find_document(2) : std::nullopt;
  }

 private:
  std::unique_ptr<Collection> collection_ = make_collection({"<a>1</a>", "<a>2</a>"});
};

TEST(EvaluatorEnvironment, FindsDocumentsThroughTheCatalog) {
  OneCollectionCatalog catalog;
  Environment environment;
  environment.catalog = &catalog;
  const auto module = compile_xquery(
      "collection('a/b'), doc('a/b/x/2.xml'), doc-available('x/2.xml'), doc-available('a/b/3')");
  EXPECT_EQ(run_joined(*module, environment, nullptr), "1|2|2|false|false");
  EXPECT_EQ(run_joined(*module, environment, catalog.open_collection("a/b")), "1|2|2|true|false");
}

TEST(EvaluatorEnvironment, BindsVariablesWhetherDeclaredOrNot) {
  CompileOptions options;
  options.namespaces = {{"p", "urn:p"}};
  options.variables = {"a", "p:b", "Q{urn:p}c", "d", "e"};
  Environment environment;
  for (const std::string& name : options.variables) {
    environment.variables[name] = Item::from_size(environment.variables.size() + 1);
  }
  const auto module = compile_xquery(
      "declare variable $d as xs:double external := 0; declare variable $e := 'own';"
      "declare variable $f external := 'default'; $a, $p:b, $p:c, $d div 0, $e, $f",
      options);
  EXPECT_EQ(run_joined(*module, environment, nullptr), "1|2|3|INF|own|default");
}

// Answers in a way that shows which of its calls was used.
class MarkingSubplans final : public Subplans {
 public:
  Sequence evaluate(const Expr& /*expr*/, const Focus& /*focus*/) override {
    return Item::from_string("subplan");
  }
  bool exists(const Expr& /*expr*/, const Focus& /*focus*/) override { return false; }
};

TEST(EvaluatorSubplans, AreGivenWhatIsMarkedAndNothingElse) {
  MarkingSubplans subplans;
  const auto module = compile_xquery("/a, not(/a), count((1, 2)[1])");
  for (const auto& expr : module->exprs) {
    expr->has_subplan = expr->kind == ExprKind::Path;
  }
  EXPECT_EQ(run_joined(*module, {}, nullptr, &subplans), "subplan|true|1");
}

TEST(EvaluatorLimits, EndsRunawayRecursionInAnErrorThatNoQueryCatches) {
  for (const char* query : {
           "declare function local:f() { 1 + local:f() }; try { local:f() } catch * { 0 }",
           "declare function local:f() { <a>{local:f()}</a> }; local:f()",
           "let $f := function($f) { $f($f) } return $f($f)",
           "fold-left(1 to 50000, abs#1, function($f, $i) { $f(?) })(1)",
       }) {
    EXPECT_EQ(answer(Language::XQuery, query), "error stack depth limit exceeded") << query;
  }
}

class EvaluatorCancel : public testing::TestWithParam<const char*> {};

TEST_P(EvaluatorCancel, EndsAnEndlessQuery) {
  const WorkBudget budget(1000);
  EXPECT_THROW(answer(Language::XQuery, GetParam()), Cancelled);
}

INSTANTIATE_TEST_SUITE_P(
    Loops, EvaluatorCancel,
    testing::Values("declare function local:f() { local:f() }; try { local:f() } catch * { 0 }",
                    "for $i in 1 to 1000000000000 return ()",
                    "for tumbling window $w in 1 to 1000000000000 start when 0 return 1",
                    "(1 to 1000000000000)[. < 0]", "<a>{1 to 1000000000000}</a>"));

}  // namespace
}  // namespace xmlrox::test
