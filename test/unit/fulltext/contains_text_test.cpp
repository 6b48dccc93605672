#include <gtest/gtest.h>

#include "support/fixed_resources.hpp"
#include "support/queries.hpp"
#include "support/work_budget.hpp"

namespace xmlrox {
namespace {

using test::expect_answers;

std::string xquery_answer(const std::string& query) {
  return test::answer(Language::XQuery, query);
}

TEST(ContainsText, CrossesInlineMarkupAndKeepsBlocksApart) {
  expect_answers({
      {"<s><t>Methods</t><p>Mice</p></s> contains text 'methods'", "true"},
      {"<s><t>Methods</t><p>Mice</p></s> contains text 'methodsmice'", "false"},
      {"<p>of H<sub>2</sub>O <i>in</i> it</p> contains text 'h2o in it'", "true"},
      {"<p>H<sub>2</sub>O</p>/sub contains text '2' entire content", "true"},
      {"<p a='x'><!--y--></p> ! (. contains text 'x' ftor 'y', @a contains text 'x')",
       "false|true"},
      {"let $p := <p>a<n>1</n> b</p> return $p contains text 'a b' without content $p/n", "true"},
      {"(1.5, '我们喜欢音乐') ! (. contains text '5' ftor '音乐')", "true|true"},
      {"'a' contains text '' or () contains text ftnot 'a'", "false"},
      {"'a' || 'b' contains text 'ab' = true()", "true"},
      {"'a' contains text 'a' + 1", "error XPST0003"},
      {"map {} contains text 'a'", "error FOTY0014"},
  });
}

TEST(ContainsText, HasMatchOptions) {
  expect_answers({
      {"'Résumé' contains text 'RESUME'", "true"},
      {"'Résumé' contains text 'resume' using diacritics sensitive", "false"},
      {"'Résumé' contains text 'Resume' using case sensitive", "true"},
      {"'Résumé' contains text 'résumé' using case sensitive", "false"},
      {"('DNA', 'dna') ! (. contains text 'Dna' using uppercase)", "true|false"},
      {"'dying' contains text 'dies' using stemming", "true"},
      {"('Tests', 'tests') ! (. contains text 'Testing' using stemming using case sensitive)",
       "true|false"},
      {"'Häuser' contains text 'Haus' using stemming using language 'de-CH'", "true"},
      {"declare ft-option using stemming; 'cats' contains text ('cat' using no stemming)", "false"},
      {"'a' contains text 'a' using language 'english'", "error FTST0009"},
      {"'x of y' contains text 'x the y' using stop words ('THE')", "true"},
      {"'x' contains text 'x the' using stop words ('the')", "false"},
      {"('sé', 'sße', 'siide') ! (. contains text 's.{0,2}e' using wildcards)", "true|true|false"},
      {"('banana', 'bann') ! (. contains text 'b.+n.?n.' using wildcards)", "true|false"},
      {R"('3.14' contains text '3\.1.' using wildcards)", "true"},
      {"'a' contains text 'a.{1}' using wildcards", "error FTDY0020"},
  });
}

TEST(ContainsText, CountsSentencesAndParagraphs) {
  expect_answers({
      {"('a. b', 'a.b', 'a! b', 'a。b') ! (. contains text 'a' ftand 'b' same sentence)",
       "false|true|false|false"},
      {"<s><p>a. b</p><p>c</p></s> ! (. contains text 'a' ftand 'b' same paragraph,"
       " . contains text 'b' ftand 'c' same paragraph)",
       "true|false"},
  });
}

TEST(ContainsText, ReadsStopWordsAndThesauriFromResources) {
  CompileOptions options = {Language::XQuery, {}, {}, {}};
  options.resources = std::make_shared<test::FixedResources>(std::map<std::string, std::string>{
      {"stop.txt", "the\nof"},
      {"t.xml",
       "<thesaurus><entry><term>Pet</term><synonym><term>house cat</term>"
       "<relationship>NT</relationship></synonym></entry><entry><term>house cat</term>"
       "<synonym><term>tabby</term><relationship>NT</relationship></synonym>"
       "<synonym><term>pet</term></synonym></entry></thesaurus>"}});
  const auto holds = [&](const std::string& query) {
    const auto compiled = Query::compile(query, options);
    EXPECT_TRUE(compiled->traits().reads_resources);
    return compiled->exists({}, {}, {});
  };
  EXPECT_TRUE(holds("'a x b' contains text 'a of b' using stop words at 'r/stop.txt'"));
  EXPECT_TRUE(holds("'tabby' contains text 'pet' using thesaurus at 'r/t.xml'"));
  EXPECT_TRUE(
      holds("'a house cat' contains text 'pet' using thesaurus at 'r/t.xml' exactly 1 levels"));
  EXPECT_FALSE(holds("'tabby' contains text 'pet' using thesaurus at 'r/t.xml' at most 1 levels"));
  EXPECT_FALSE(holds("'tabby' contains text 'pet' using thesaurus at 'r/t.xml' relationship 'BT'"));
  EXPECT_THROW(holds("'a' contains text 'a' using thesaurus at 'r/stop.txt'"), Error);
  EXPECT_EQ(xquery_answer("'a' contains text 'a' using stop words at 'r/stop.txt'"),
            "error FTST0008");
}

TEST(Score, RisesWithFrequencyAndWeight) {
  const std::string texts = "<r><p n='1'>a x x x</p><p n='2'>a a x x</p><p n='3'>b x x x</p></r>";
  const auto order = [&](const std::string& path) {
    return xquery_answer("for $p score $s in " + texts + path +
                         " stable order by $s descending return ($p/@n, $p)[1]");
  };
  EXPECT_EQ(order("/p[. contains text 'a']"), "2|1");
  EXPECT_EQ(order("/p[. contains text 'a' ftor 'b' weight {5}]"), "3|2|1");
  EXPECT_EQ(order("/p[. contains text 'a']/@n"), "2|1");
  EXPECT_EQ(order("/p[text()[. contains text 'a']]"), "2|1");
  expect_answers({
      {"let score $s := 'a' contains text 'b' return $s", "0"},
      {"let score $s := 'a' contains text ftnot 'b' return $s > 0 and $s <= 1", "true"},
      {"let $w := 'a' for $w at $i score $s in ('b', 'a c')[. contains text {$w}]"
       " let score $t := $w contains text 'a' return ($w, $i, $s = $t)",
       "a c|1|true"},
  });
}

TEST(ContainsText, StatesItsLimits) {
  const std::string longest(120, 'a');
  EXPECT_EQ(xquery_answer("'" + longest + "' contains text '" + longest + "'"), "true");
  EXPECT_EQ(xquery_answer("'" + longest + "a' contains text 'a.*' using wildcards"), "false");
  EXPECT_EQ(xquery_answer("'x " + longest + "a y' contains text 'x .* y' using wildcards"), "true");
  EXPECT_EQ(xquery_answer("'1000' contains text {(1 to 1000) ! string()}"), "true");
  EXPECT_EQ(xquery_answer("'a' contains text {(1 to 1001) ! string()}"),
            "error the full-text query has more than 1000 words");
  EXPECT_EQ(xquery_answer("'" + longest +
                          "' contains text {string-join((1 to 100) ! '.*a') || 'b.'}"
                          " using wildcards"),
            "false");
  std::string nested = "1";
  for (int depth = 0; depth < 40; ++depth) {
    nested.insert(0, "for $x score $s in 'a'[. contains text {").append("}] return 'a'");
  }
  EXPECT_EQ(xquery_answer(nested), "error FTST0014");
}

TEST(ContainsText, TriesOnlyTheCombinationsWithinReach) {
  const std::string text =
      "string-join((1 to 3000) ! 'a b x x x x x x c x x x x x x d x x x x x x ')";
  const test::WorkBudget budget(5'000'000);
  for (const char* selection :
       {"'a b c d' all words window 9 words", "'a b c d' all words distance at most 3 words",
        "('a' ftand ftnot 'b') distance at most 2 words", "'a' not in 'a b'",
        "'a' occurs at least 2 times distance at most 9 words",
        "'a' occurs at least 2 times ftand 'b' distance at most 5 words",
        "'a' occurs at least 3 times window 30 words"}) {
    EXPECT_EQ(xquery_answer(text + " contains text " + selection), "false") << selection;
  }
  EXPECT_THROW(xquery_answer(text + " contains text 'a b c d' all words at end"), test::Cancelled);
}

}  // namespace
}  // namespace xmlrox
