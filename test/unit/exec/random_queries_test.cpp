// Random queries against the tree as written: reports with dates, casts, grouping, functions and
// constructors on clean and dirty data, and expressions that nest every construct in every other.
#include <gtest/gtest.h>

#include "base/memory.hpp"
#include "rewrite/rules.hpp"
#include "support/explained.hpp"
#include "support/grammar.hpp"
#include "support/orders.hpp"
#include "support/test_collection.hpp"
#include "support/work_budget.hpp"

namespace xmlrox::test {
namespace {

// As xmlrox.xquery writes it. An error is its code.
std::string serialized_answer(const std::string& query, const Source& source,
                              const Settings& settings) {
  try {
    const SeparateAccount account;
    RunOptions options;
    options.settings = settings;
    options.only_serializes = query.size() % 2 == 0;
    options.wants_first_rows = query.size() % 3 == 0;
    const Environment environment;
    const auto compiled = Query::compile(query, {Language::XQuery, {}, {}, {}});
    std::string text;
    for (const auto rows = compiled->run(source, environment, options); rows->next(); text += '|') {
      rows->serialize(text);
    }
    return text;
  } catch (const Error& error) {
    return "error " + error.code + " " + error.message;
  }
}

// A plan may skip an error, but it may not add one. False if the query shows nothing of that.
bool expect_same_answers(const std::string& query, const Source& source, Random& random) {
  std::string expected;
  try {
    const WorkBudget budget(2'000'000);
    expected = serialized_answer(query, source, eager_settings(Optimizer::Off));
  } catch (const Cancelled&) {
    return false;
  }
  EXPECT_FALSE(expected.starts_with("error XPST")) << expected << ": " << query;
  Settings without_a_rule = eager_settings();
  without_a_rule.disabled_rules = RuleSet{1} << random.below(rule_names().size());
  for (const Settings& settings : {Settings(), eager_settings(), without_a_rule}) {
    const std::string actual = serialized_answer(query, source, settings);
    if (actual != expected && !expected.starts_with("error ")) {
      ADD_FAILURE() << "rules off " << settings.disabled_rules << ", thresholds "
                    << settings.uses_cost_thresholds << ": " << query << "\n"
                    << actual << "\nis not\n"
                    << expected;
      break;
    }
  }
  return !expected.empty() && !expected.starts_with("error ");
}

TEST(RandomReports, GiveThePlainEvaluatorsAnswer) {
  constexpr std::size_t kQueriesForEachSeed = 40;
  std::size_t answered = 0;
  const auto [first, end] = seed_range(25);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const std::size_t orders = seed % 4 == 0 ? 70 : 3 + random.below(12);
    Layout layout = seed % 3 == 0 ? Layout() : tiny_layout(seed % 3 == 1 ? orders : 1 + orders / 3);
    layout.deleted = seed % 5 == 0 ? std::vector<DocumentId>{2} : std::vector<DocumentId>();
    const auto collection = make_collection(order_documents(random, orders, seed % 2 * 6), layout);
    for (std::size_t number = 0; number < kQueriesForEachSeed; ++number) {
      answered +=
          expect_same_answers(random_order_query(random), {collection.get(), {}, {}}, random) ? 1
                                                                                              : 0;
    }
  }
  EXPECT_GT(answered, (end - first) * kQueriesForEachSeed / 2);
}

// $a and $b hold nodes, and $x anything; each is bound again and again. `§` is `.` where that is a
// node. No rule compares the order of new nodes, or catches an error, since a plan may change
// those.
const Grammar& nesting_grammar() {
  static const Grammar grammar = {
      {"step",
       {"*",
        "@x",
        "a",
        "b",
        "..",
        "node()",
        "text()",
        "@*",
        "descendant::*",
        "following-sibling::*",
        "preceding-sibling::*",
        "ancestor::*",
        "self::a",
        "preceding::b",
        "following::*",
        "ancestor-or-self::node()",
        ".",
        "(a | b)",
        "(* | @x)",
        "(a/b | c)",
        "./*",
        "(b, a)",
        "%step%[%predicate%]",
        "%step%[%predicate%]",
        "%step%[%predicate%][%predicate%]",
        "%step%/%step%",
        "%step%//*",
        "(%nodes:.%)"}},
      {"predicate",
       {"1", "@x", "last()", "2", "position() < 3", "position() = $g", "last() - 1", "%test:.%",
        "%test:.%", "%test:.%", "%number:.%", "%step%", "position() > 1 and %test:.%", ". = $a"}},
      {"nodes",
       {"$a",
        "$b",
        "§/*",
        "$all",
        "$root//a",
        "§",
        "§/%step%",
        "§/%step%",
        "$a/%step%",
        "$b/%step%",
        "$root//%step%",
        "$doc/%step%",
        "(%nodes%)/%step%",
        "(%nodes%)[%predicate%]",
        "(%nodes%, %nodes%)",
        "(%nodes% | %nodes%)",
        "(%nodes% except %nodes%)",
        "(%nodes% intersect %nodes%)",
        "(%nodes% ! %nodes:.%)",
        "reverse(%nodes%)",
        "head(%nodes%)",
        "tail(%nodes%)",
        "subsequence(%nodes%, %number%)",
        "subsequence(%nodes%, 1, 2)",
        "(%clauses% return %nodes%)",
        "(%clauses% return $a)",
        "(if (%test%) then %nodes% else ())",
        "(if (%test%) then () else %nodes%)",
        "(if (%test%) then %nodes% else %nodes%)",
        "local:pick(%nodes%, %value%)",
        "local:below(%nodes%)",
        "local:typed((%nodes%)[1])",
        "(function($a) { $a/* })(%nodes%)",
        "()",
        "(typeswitch (%nodes%) case $b as element()+ return %nodes% default $a return %nodes%)"}},
      {"number",
       {"1", "2", "count(§/*)", "$g", "count(%nodes%)", "count(%any%)", "(%number% + %number%)",
        "(%number% mod 2)", "string-length(string-join(%any% ! string()))",
        "sum(%nodes% ! count(*))", "max((0, %clauses% return %number%))", "number((%nodes%)[1])",
        "count(distinct-values(%nodes%))"}},
      {"value",
       {"'1'", "'u'", "string(§[1])", "('1', '2')", "%nodes%", "data(%nodes%)",
        "string((%nodes%)[1])", "(%nodes% ! string())", "(%nodes%)/name()", "(%nodes%)/string(@x)",
        "string(%number%)", "''", "lower-case((%nodes%)[last()])"}},
      {"test",
       {"§/@x",
        "$a/@x = $b/@x",
        "§/@x = '1'",
        "%nodes%",
        "%value% = %value%",
        "%value% = %value%",
        "%value% != %value%",
        "%value% < %value%",
        "(%value%)[1] eq (%value%)[1]",
        "%number% > %number%",
        "%number% = 0",
        "%number% ge 1",
        "(%nodes%)[1] << (%nodes%)[last()]",
        "(%nodes%)[1] is $a[1]",
        "not(%test%)",
        "exists(%any%)",
        "empty(%any%)",
        "boolean(%nodes%)",
        "(%test% and %test%)",
        "(%test% or %test%)",
        "true()",
        "false()",
        "(some $a in %nodes% satisfies %test%)",
        "(every $b in %nodes%, $a in %nodes% satisfies %test%)",
        "(if (%test%) then %test% else false())",
        "(§/@x = '1' or §/@x = '2')",
        "boolean(%test%) = false()",
        "(%any%) instance of node()+",
        "%nodes% > 1"}},
      {"clause",
       {"for $a in %nodes%", "for $b in %nodes%", "let $a := %nodes%", "let $b := %nodes%",
        "let $x := %any%", "for $x in %any%", "for $a at $x in %nodes%",
        "for $b allowing empty in %nodes%", "let $b as node()* := %nodes%"}},
      {"later",
       {"%clause%", "where %test%", "where %test%", "%clause%",
        "stable order by %number% descending", "stable order by string((%value%)[1])", "count $x",
        "group by $k := %number%", "group by $k := (%value%)[1] let $x := $k",
        "count $n where $n <= 2",
        "for sliding window $b in %nodes% start at $s when true() end at $e when $e = $s + 1"}},
      {"clauses",
       {"%clause%", "%clause% %later%", "%clause% %later%", "%clause% %later% %later%",
        "%clause% %later% %later% %later%"}},
      {"any",
       {"$x", "%nodes%", "%number%", "%value%", "(%test%)", "(%any%, %any%)",
        "(%clauses% return %any%)", "(%clauses% return %any%)", "(%any%)[1]", "(%any%)[last()]",
        "(%nodes% ! %any:.%)", "(%nodes% ! position())", "(if (%test%) then %any% else %any%)",
        "(<e n='{%value%}'>{%any% ! (if (. instance of attribute()) then string() else .)}</e>)",
        "(<e>{%number%}</e>/text())", "(1 to count(%nodes%))", "[%any%]?*",
        "(switch (%number%) case 1 return %any% case 2 return %any% default return ())",
        "(let $f := function() { $x } return %clauses% return $f())"}},
      {"query", {"%any%", "%clauses% return %any%", "%clauses% return ($a, $x)"}},
  };
  return grammar;
}

TEST(RandomNestings, GiveThePlainEvaluatorsAnswer) {
  constexpr std::size_t kQueriesForEachSeed = 100;
  const std::string prolog =
      "declare variable $g := 2; declare variable $doc := collection();"
      "declare function local:pick($from, $x) { $from[@x = $x] };"
      "declare function local:below($n) { for $c in $n/* return ($c, local:below($c)) };"
      "declare function local:typed($n as node()?) as node()* { $n/.., $n/@* };"
      "let $root := (/) let $all := //* let $a := //a let $b := (//b)[1] let $x := 1 return (";
  std::size_t answered = 0;
  const auto [first, end] = seed_range(20);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    std::vector<std::string> documents(1 + random.below(3));
    for (std::string& document : documents) {
      document = random_document(random, 3 + 12 / documents.size());
    }
    const auto collection = make_collection(documents, tiny_layout(1 + random.below(3)));
    for (std::size_t number = 0; number < kQueriesForEachSeed; ++number) {
      const std::string body = random_sentence(nesting_grammar(), random, "query", "$a",
                                               2 + static_cast<int>(number % 4));
      answered +=
          expect_same_answers(prolog + body + ")", {collection.get(), {}, {}}, random) ? 1 : 0;
    }
  }
  EXPECT_GT(answered, (end - first) * kQueriesForEachSeed / 3);
}

}  // namespace
}  // namespace xmlrox::test
