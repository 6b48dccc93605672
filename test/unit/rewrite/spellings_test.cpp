// Equivalent queries get one plan, and each rule is needed for that.
#include <gtest/gtest.h>

#include "plan/query_plan.hpp"
#include "support/explained.hpp"
#include "support/orders.hpp"
#include "support/queries.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {
namespace {

using Spellings = std::vector<const char*>;

// Each is compared with the first of its group.
const std::vector<Spellings>& equivalent_queries() {
  static const std::vector<Spellings> groups = {
      {"/order[@id = 'o7']",
       "(/order)[@id = 'o7']",
       "((/order))[(@id) = ('o7')]",
       "/order['o7' = @id]",
       "/order[@id eq 'o7']",
       "/order['o7' eq @id]",
       "/order[./@id = 'o7']",
       "/./order/.[@id = 'o7']",
       "/order/self::node()[@id = 'o7']",
       "/order[data(@id) = 'o7']",
       "/order[string(@id) = 'o7']",
       "/order[string(@id) eq 'o7']",
       "/order[xs:string(@id) = 'o7']",
       "/order[(@id cast as xs:string?) = 'o7']",
       "/order[@id/string() = 'o7']",
       "/order[@id/data() = 'o7']",
       "/order[@id ! string(.) = 'o7']",
       "/order[@id = 'o7'][true()]",
       "/order[true() and @id = 'o7']",
       "/order[@id = 'o7' or false()]",
       "/order[(@id = 'o7') = true()]",
       "/order[boolean(@id = 'o7')]",
       "/order[not(not(@id = 'o7'))]",
       "/order[if (@id = 'o7') then true() else false()]",
       "/order[@id[. = 'o7']]",
       "/order[some $i in @id satisfies $i = 'o7']",
       "let $all := /order return $all[@id = 'o7']",
       "let $id := 'o7' return /order[@id = $id]",
       "let $root := (/) let $all := $root/order return $all[@id eq 'o7']",
       "declare variable $id := 'o7'; /order[@id = $id]",
       "for $o in /order where $o/@id = 'o7' return $o",
       "for $o in /order where $o/@id eq 'o7' return $o",
       "for $o in /order[@id = 'o7'] return $o",
       "for $o in /order return $o[@id = 'o7']",
       "for $o in /order let $id := $o/@id where $id = 'o7' return $o",
       "for $o in /order let $id := string($o/@id) where $id = 'o7' return $o",
       "for $o in /order return if ($o/@id = 'o7') then $o else ()",
       "for $o in /order return if (not($o/@id = 'o7')) then () else $o",
       "for $id in 'o7' return /order[@id = $id]",
       "/order ! .[@id = 'o7']",
       "/order ! (if (@id = 'o7') then . else ())",
       "declare function local:f($o) { $o/@id = 'o7' }; /order[local:f(.)]",
       "declare function local:id($o as element()) { $o/@id }; /order[local:id(.) = 'o7']",
       "declare function local:find($all, $id as xs:string) { $all[@id = $id] }; "
       "local:find(/order, 'o7')"},
      {"collection()/order[@id = 'o7']/name", "(collection()/order)[@id = 'o7']/name",
       "let $c := collection() return $c/order[@id = 'o7']/name",
       "declare variable $c := collection(); $c/order[@id = 'o7']/name",
       "for $d in collection() return $d/order[@id = 'o7']/name",
       "for $o in collection()/order where $o/@id = 'o7' return $o/name",
       "collection() ! order[@id = 'o7'] ! name",
       "declare function local:order($id) { collection()/order[@id = $id] }; "
       "local:order('o7')/name"},
      {"/order[city = 'Oslo'][@status = 'paid']/name",
       "/order[city = 'Oslo' and @status = 'paid']/name",
       "/order[city = 'Oslo' and (@status eq 'paid' and true())]/name",
       "(/order[city = 'Oslo'])[@status = 'paid']/name",
       "((/order)[city = 'Oslo'][@status = 'paid'])/(name)",
       "/order[city[. = 'Oslo']][@status = 'paid'] ! name",
       "/order[if (city = 'Oslo') then @status = 'paid' else false()]/name",
       "for $o in /order where $o/city = 'Oslo' and $o/@status = 'paid' return $o/name",
       "for $o in /order where $o/city = 'Oslo' where $o/@status = 'paid' return $o/name",
       "for $o in /order[city = 'Oslo'] where $o/@status = 'paid' return $o/name",
       "for $o in /order where $o/city = 'Oslo' return if ($o/@status = 'paid') then $o/name else "
       "()",
       "for $o in /order where $o/city = 'Oslo' return $o[@status = 'paid']/name",
       "let $here := /order[city = 'Oslo'] let $paid := $here[@status = 'paid'] return $paid/name",
       "for $o in (for $p in /order where $p/city = 'Oslo' return $p) where $o/@status = 'paid' "
       "return $o/name"},
      {"/order[city = ('Oslo', 'Bern')]", "/order[city = 'Oslo' or city = 'Bern']",
       "/order['Oslo' = city or 'Bern' = data(city)]", "/order[city[. = 'Oslo' or . = 'Bern']]",
       "/order[city = 'Oslo'] | /order[city = 'Bern']",
       "/order[city = 'Oslo'] union /order[city = 'Bern']",
       "/order[some $c in city satisfies $c = ('Oslo', 'Bern')]",
       "let $cities := ('Oslo', 'Bern') return /order[city = $cities]",
       "for $o in /order where $o/city = 'Oslo' or $o/city = 'Bern' return $o"},
      {"//(name | city)[. = 'Rome']", "(//name | //city)[. = 'Rome']",
       "//name[. = 'Rome'] | //city[. = 'Rome']", "//*[self::name or self::city][. = 'Rome']",
       "//*[self::name | self::city][string() = 'Rome']",
       "for $e in //(name | city) where $e = 'Rome' return $e"},
      {"/order/(name | city)/text()", "(/order/name | /order/city)/text()",
       "/order/*[self::name or self::city]/text()"},
      {"/order/line/qty | /order/name", "/order/(line/qty | name)"},
      {"/order[city = ('Oslo', 'Bern', 'Paris')]", "/order[city = ('Oslo', ('Bern', 'Paris'))]",
       "/order[city = 'Oslo' or (city = 'Bern' or city = 'Paris')]"},
      {"//order[note]", "/descendant::order[note]",
       "/descendant-or-self::node()/child::order[child::note]", "//order[exists(note)]",
       "//order[not(empty(note))]", "//order[boolean(note)]", "//order[count(note) > 0]",
       "//order[count(note) ge 1]", "//order[0 != count(note)]",
       "//order[some $n in note satisfies true()]",
       "for $o in //order let $n := $o/note where $n return $o",
       "for $o in //order where exists($o/note) return $o"},
      {"/order[not(note)]", "/order[empty(note)]", "/order[count(note) = 0]",
       "/order[not(exists(note))]", "/order[exists(note) = false()]",
       "for $o in /order where empty($o/note) return $o"},
      {"/order[line/qty > 2]", "/order[2 < line/qty]", "/order[line[qty > 2]]",
       "/order[line/qty[. > 2]]", "/order[data(line/qty) > 2]",
       "/order[some $l in line satisfies $l/qty > 2]",
       "/order[exists(for $q in line/qty where $q > 2 return $q)]",
       "for $o in /order where some $q in $o/line/qty satisfies $q > 2 return $o"},
      {"/order[not(line/qty > 2)]", "/order[every $q in line/qty satisfies not($q > 2)]",
       "/order[empty(line[qty > 2])]"},
      {"/order[@total > 200]", "/order[xs:double(@total) > 200]", "/order[data(@total) > 200]",
       "/order[xs:double(@total) gt 200]"},
      {"/order[@date > xs:date('2022-01-01')]", "/order[xs:date(@date) > xs:date('2022-01-01')]",
       "/order[xs:date(@date) gt xs:date('2022-01-01')]",
       "let $day := xs:date('2022-01-01') return /order[$day < @date]"},
      {"/order[contains(name, 'n')]", "/order[contains(string(name), 'n')]",
       "/order[contains(data(name), 'n')]", "/order[name => contains('n')]"},
      {"/order[matches(name, '^[AB]')]", "/order[matches(string(name), '^[AB]')]"},
      {"for $o in /order, $p in /order where $p/city = $o/name return ($o/@id, $p/@id)",
       "for $o in /order return for $p in /order[$o/name = city] return ($o/@id, $p/@id)"},
      {"(/order)[1]", "head(/order)", "subsequence(/order, 1, 1)", "(/order)[position() = 1]",
       "let $all := /order return $all[1]"},
      {"(/order)[position() <= 3]", "subsequence(/order, 1, 3)", "(/order)[3 >= position()]"},
      {"/order/line[last()]", "/order/line[position() = last()]",
       "for $o in /order return $o/line[last()]"},
      {"for $o in /order return string($o/@id)", "/order/string(@id)", "/order ! string(@id)",
       "for $o in /order let $id := string($o/@id) return $id",
       "for $o in /order return let $id := $o/@id return string($id)"},
      {"count(/order[note])", "count(for $o in /order where $o/note return 1)",
       "let $noted := /order[note] return count($noted)"},
      {"exists(/order[@total > 200])", "some $o in /order satisfies $o/@total > 200",
       "count(/order[@total > 200]) > 0"},
      {"exists(/order/@total[. > 200])", "/order/@total > 200", "200 < /order/@total"},
      {"for $o in /order[@total > 200] let $t := $o/@total + 1 return ($t, $t)",
       "for $o in /order let $t := $o/@total + 1 where $o/@total > 200 return ($t, $t)"},
      {"for $o in /order[count(line) > 1] let $n := count($o/line) return ($n, $n)",
       "for $o in /order let $n := count($o/line) where $n > 1 return ($n, $n)"},
      {"for $o in /order let $n := 1 to count($o/line[qty > 0]) return (count($n), exists($n))",
       "for $o in /order let $n := $o/line[qty > 0] return (count($n), exists($n))"},
      {"for $o in /order return count(/order[city = $o/name])",
       "for $o in /order return count(for $p in /order where $p/city = $o/name return $p)",
       "for $o in /order let $same := /order[$o/name = city] return count($same)",
       "let $all := /order for $o in $all return count($all[city = $o/name])"},
      {"for $o in /order, $l in $o/line[qty > 2] return ($o/@id, $l/@sku)",
       "for $o in /order return for $l in $o/line where $l/qty > 2 return ($o/@id, $l/@sku)"},
      {"for $e in //* return name($e)", "//* ! name()", "//*/name(.)"},
  };
  return groups;
}

Source shop() {
  static const auto collection = [] {
    Random random(1);
    return make_collection(order_documents(random, 30), tiny_layout(12));
  }();
  return {collection.get(), {}, {}};
}

// Without the names of its variables.
std::string plan_of(const char* query, RuleSet disabled = 0) {
  Settings settings;
  settings.disabled_rules = disabled;
  std::string plan =
      plan_text(Query::compile(query, {Language::XQuery, {}, {}, {}})->describe(settings));
  for (std::size_t at = plan.find('$'); at != std::string::npos; at = plan.find('$', at + 1)) {
    plan.erase(at + 1, plan.find_first_not_of("abcdefghijklmnopqrstuvwxyz", at + 1) - at - 1);
  }
  return plan;
}

TEST(Spellings, GetOnePlanAndOneAnswer) {
  std::size_t pairs = 0;
  for (const Spellings& group : equivalent_queries()) {
    const std::string expected =
        answer(Language::XQuery, group[0], shop(), eager_settings(Optimizer::Off));
    ASSERT_FALSE(expected.empty() || expected.starts_with("error ")) << group[0];
    for (const char* query : group) {
      EXPECT_EQ(plan_of(query), plan_of(group[0])) << query;
      EXPECT_EQ(plan_of(query).find("Evaluator"), std::string::npos) << query;
      EXPECT_EQ(answer(Language::XQuery, query, shop(), eager_settings(Optimizer::Off)), expected)
          << query;
      EXPECT_EQ(answer(Language::XQuery, query, shop()), expected) << query;
    }
    pairs += group.size() - 1;
  }
  EXPECT_GE(pairs, 100U);
}

class RuleSwitch : public testing::TestWithParam<std::string_view> {};

TEST_P(RuleSwitch, ChangesSomePlanAndNoAnswer) {
  Settings settings = eager_settings();
  settings.disabled_rules = rule_named(GetParam());
  std::size_t changed = 0;
  for (const Spellings& group : equivalent_queries()) {
    const std::string expected = answer(Language::XQuery, group[0], shop());
    for (const char* query : group) {
      const auto compiled = Query::compile(query, {Language::XQuery, {}, {}, {}});
      if (plan_of(query, settings.disabled_rules) != plan_of(query) ||
          compiled->plan(settings)->size() != compiled->plan()->size()) {
        ++changed;
        EXPECT_EQ(answer(Language::XQuery, query, shop(), settings), expected) << query;
      }
    }
  }
  EXPECT_GT(changed, 0U);
}

INSTANTIATE_TEST_SUITE_P(EachRule, RuleSwitch,
                         testing::ValuesIn(rule_names().begin(), rule_names().end()),
                         [](const auto& rule) { return std::string(rule.param); });

// These differ from `=` where an order has two names, so they keep their test beside the index's.
TEST(Spellings, ThatCanFailStillUseTheValueIndex) {
  for (const char* query :
       {"/order[name eq 'Ann']", "/order[string(name) = 'Ann']", "/order[xs:string(name) = 'Ann']",
        "/order[name = 'Ann' and xs:date(@date) > xs:date('2021-01-01')]",
        "/order[name = 'Ann'][year-from-date(@date) > 2020]"}) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "Condition name = 'Ann'", plan_of(query)) << query;
  }
}

TEST(Spellings, KeepAGuardAheadOfWhatItGuards) {
  for (const char* query : {
           "/order[note castable as xs:double][note > 3]",
           "/order[note castable as xs:double and note > 3]",
           "/order[note castable as xs:integer and xs:integer(note) = 12]",
           "/order[if (note castable as xs:double) then note > 3 else false()]",
           "/order[not(note/b)][note > 3]",
           "/order/note[matches(., '^[0-9]+$')][. > 3]/..",
           "for $o in /order where $o/note castable as xs:double where $o/note > 3 return $o",
           "for $o in /order let $n := $o/note where $n castable as xs:double and $n > 3 return $o",
           "for $o at $i in /order where $i mod 2 = 1 and $o/note > 3 return $o",
           "for $o in /order, $ok in (false(), not($o/note/b)) where $ok and $o/note > 3 return $o",
       }) {
    for (const Settings& settings : {Settings(), eager_settings()}) {
      EXPECT_EQ(answer(Language::XQuery, std::string("(") + query + ")/@id", shop(), settings),
                "o0|o6|o12|o18|o24")
          << query;
    }
  }
  EXPECT_EQ(answer(Language::XQuery, "/order[note > 3]", shop()), "error FORG0001");
}

}  // namespace
}  // namespace xmlrox::test
