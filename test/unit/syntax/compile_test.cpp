#include "syntax/compile.hpp"

#include <gtest/gtest.h>

#include "eval/functions/registry.hpp"
#include "support/queries.hpp"
#include "syntax/module.hpp"

namespace xmlrox::test {
namespace {

std::unique_ptr<const Module> analysed(std::string_view text) {
  CompileOptions options;
  options.language = Language::XQuery;
  return compile_module(text, options, xquery_library());
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string out;
  while (times-- > 0) {
    out += text;
  }
  return out;
}

std::string spelled_facts(std::string_view text) {
  const auto module = analysed(text);
  const Facts& facts = module->body.expr->facts;
  return std::string(facts.uses_item ? "item " : "") + (facts.uses_root ? "root " : "") +
         (facts.uses_position ? "position " : "") + (facts.uses_size ? "size " : "") +
         (facts.constructs ? "constructs " : "") + (facts.may_be_numeric ? "numeric " : "") +
         (facts.only_nodes ? "nodes " : "");
}

TEST(Analysis, FindsFacts) {
  for (const QueryCase& one : std::initializer_list<QueryCase>{
           {"a[position() = last()][/b]", "item nodes "},
           {"/a/name()", "root "},
           {"position() + last()", "position size numeric "},
           {"for $a in <a/> return $a", "constructs nodes "},
           {"for $a in /a group by $a return $a", "root numeric "},
           {"name#0", "item numeric "},
       }) {
    EXPECT_EQ(spelled_facts(one.query), one.expected) << one.query;
  }
}

TEST(Analysis, HoistsOnlyWhatALoopDoesNotChange) {
  const auto module = analysed("for $a in /a, $b in /b[. = $a/c] return ($a/d, $b/e, <f/>)");
  const Expr& flwor = *module->body.expr;
  const Expr& inner_input = flwor.child(1).child(0);
  EXPECT_EQ(flwor.child(0).child(0).memo, kNoSlot);
  EXPECT_EQ(inner_input.memo, kNoSlot);
  EXPECT_EQ(inner_input.facts.free_variables, std::vector<Slot>{0});
  EXPECT_NE(inner_input.child(1).child(0).child(1).memo, kNoSlot);
  EXPECT_NE(flwor.last_child().child(0).memo, kNoSlot);
  EXPECT_EQ(flwor.last_child().child(1).memo, kNoSlot);
  EXPECT_EQ(flwor.last_child().child(2).memo, kNoSlot);
  EXPECT_TRUE(flwor.facts.free_variables.empty());
}

std::string located_error(std::string_view query) {
  try {
    Query::compile(query, {Language::XQuery, {}, {}, {}})->run({}, {}, {})->next();
  } catch (const Error& error) {
    return error.code + ' ' + std::to_string(error.position.line) + ':' +
           std::to_string(error.position.column) + ' ' + error.message;
  }
  return "no error";
}

TEST(Errors, SayWhereAndWhy) {
  for (const QueryCase& one : std::initializer_list<QueryCase>{
           {"for $a in b\r\n retrun $a", R"(XPST0003 2:2 expected "return" but found "retrun")"},
           {"'\u00e9\u00e9', a[",
            "XPST0003 1:9 expected an expression but found the end of the query"},
           {"1,\n\n  $b", "XPST0008 3:3 the variable $b is not declared"},
           {"p:a", R"(XPST0081 1:1 the namespace prefix "p" is not declared)"},
           {"p:a +", "XPST0003 1:6 expected an expression but found the end of the query"},
           {" count(1, 2)", "XPST0017 1:2 count() does not take 2 arguments"},
           {"<a>\n<b>{\n /c}</b></a>", "XPDY0002 3:2 there is no context item here"},
       }) {
    EXPECT_EQ(located_error(one.query), one.expected) << one.query;
  }
}

TEST(QueryLimits, AllowTheStatedNestingAndNoMore) {
  const auto nested = [](std::string_view open, std::string_view close, std::size_t depth) {
    return answer(Language::XQuery, repeated(open, depth) + "1" + repeated(close, depth));
  };
  for (const auto& [open, close] : {std::pair("(", ")"),
                                    {"<a>", "</a>"},
                                    {"+", ""},
                                    {"1[", "]"},
                                    {"if (0) then 0 else ", ""},
                                    {"abs(", ")"}}) {
    EXPECT_EQ(nested(open, close, kMaxQueryNesting - 1), "1") << open;
    EXPECT_EQ(nested(open, close, kMaxQueryNesting), "error XPDY0130") << open;
  }
  EXPECT_EQ(nested("<a b='{", "}'/>", 40), "");
  EXPECT_EQ(answer(Language::XQuery, "1" + repeated("+1", 50000)),
            "error stack depth limit exceeded");
}

TEST(QueryLimits, AllowLongFlatQueries) {
  EXPECT_EQ(answer(Language::XQuery, "count((1" + repeated(",1", 9999) + "))"), "10000");
  EXPECT_EQ(answer(Language::XPath1, "0" + repeated(" or 0", 10000)), "false");
  EXPECT_EQ(
      answer(Language::XQuery, "let $a := 0" + repeated(" let $a := $a + 1", 5000) + " return $a"),
      "5000");
  const std::string longest = "1" + std::string(kMaxQueryBytes - 1, ' ');
  EXPECT_EQ(answer(Language::XPath1, longest), "1");
  EXPECT_EQ(answer(Language::XPath1, longest + ' '), "error the query is longer than 4 MB");
}

}  // namespace
}  // namespace xmlrox::test
