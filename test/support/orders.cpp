#include "support/orders.hpp"

#include "support/grammar.hpp"

namespace xmlrox::test {
namespace {

class OrderMaker {
 public:
  OrderMaker(Random& random, std::size_t dirt) : random_(random), dirt_(dirt) {}

  std::string order(std::size_t number) {
    out_ = "<order";
    attribute("id", "o" + std::to_string(number));
    attribute("date", "202" + digit(4) + "-0" + std::to_string(1 + random_.below(9)) + "-15");
    attribute("total", std::to_string(number % 7 * 50) + (number % 2 == 0 ? "" : ".5"));
    attribute("status", random_.pick({"open", "paid", "paid", "void"}));
    out_ += ">";
    element("name", random_.pick({"Ann", "Bo Li", "Çelik", "ann", "Rome"}));
    element("city", random_.pick({"Oslo", "Rome", "Bern"}));
    for (std::size_t lines = random_.below(4); lines > 0; --lines) {
      out_ += "<line";
      attribute("sku", "s" + digit(5));
      out_ += ">";
      element("qty", digit(4));
      element("price", digit(9) + ".25");
      out_ += "</line>";
    }
    if (number % 3 == 0) {
      element("note", number % 2 == 0 ? "12" : "call <b>first</b>");
    }
    return out_ + "</order>";
  }

 private:
  std::string digit(std::size_t bound) { return std::to_string(random_.below(bound)); }

  std::string spoilt(const std::string& value) {
    if (!random_.chance(dirt_)) {
      return value;
    }
    return random_.chance(40) ? " " + value + " "
                              : random_.pick({"", "n/a", "1e2", "NaN", "-0", "2021-02-30"});
  }

  void attribute(const std::string& name, const std::string& value) {
    if (!random_.chance(dirt_)) {
      out_ += " " + name + "='" + spoilt(value) + "'";
    }
  }

  void element(const std::string& name, const std::string& value) {
    for (std::size_t times = random_.chance(dirt_) ? 2 * random_.below(2) : 1; times > 0; --times) {
      out_ += "<" + name + ">";
      out_ += spoilt(value);
      out_ += "</" + name + ">";
    }
  }

  Random& random_;
  std::size_t dirt_;
  std::string out_;
};

// `§` is an order.
const Grammar& order_grammar() {
  static const Grammar grammar = {
      {"text",
       {"§/@id",
        "§/@status",
        "§/name[1]",
        "§/city",
        "string(§/city)",
        "data(§/@status)",
        "'paid'",
        "§/line[1]/@sku",
        "lower-case(%text%)",
        "upper-case(%text%)",
        "normalize-space(%text%)",
        "substring(%text%, 2, 2)",
        "substring(§/@date, 1, 4)",
        "substring-before(%text%, 'o')",
        "substring-after(%text%, ' ')",
        "concat(%text%, '-', %number%)",
        "(%text% || %text%)",
        "replace(%text%, '[aeo]', '_')",
        "translate(%text%, 'o', '0')",
        "tokenize(%text%, ' ')[last()]",
        "string-join(§/line/@sku, ',')",
        "string(%date%)",
        "xs:string(%text%)",
        "name(§/*[last()])",
        "local:label(§)",
        "(if (%test%) then %text% else %text%)",
        "(§/note, 'none')[1]",
        "string-join(distinct-values(§/*/name()))"}},
      {"number",
       {"2",
        "100",
        "count(§/line)",
        "number(§/@total)",
        "xs:decimal(§/@total)",
        "xs:double(§/@total)",
        "2.5",
        "xs:integer(§/line[1]/qty)",
        "sum(§/line/qty)",
        "sum(§/line/(qty * price))",
        "sum(§/line ! xs:decimal(price))",
        "avg(§/line/price)",
        "max(§/line/qty)",
        "min(§/line/xs:decimal(price))",
        "string-length(%text%)",
        "year-from-date(%date%)",
        "(§/@total * 2)",
        "(%number% + %number%)",
        "(%number% - %number%)",
        "(%number% * 3)",
        "(%number% div 4)",
        "(%number% idiv 3)",
        "(%number% mod 2)",
        "round(%number%)",
        "floor(%number%)",
        "abs(-%number%)",
        "count(tokenize(%text%))",
        "local:worth(§)",
        "local:depth(§)",
        "count(local:leaves(§))",
        "fold-left(§/line, 0, function($sum, $l) { $sum + count($l/*) })",
        "count(distinct-values(§/line/@sku))",
        "count(§/line[qty > 1])",
        "count(§/name[1]/following-sibling::*)",
        "(try { xs:integer(§/note) } catch * { -1 })"}},
      {"date",
       {"xs:date('2022-01-01')", "xs:date(§/@date)", "(§/@date cast as xs:date?)",
        "(%date% + xs:yearMonthDuration('P3M'))", "xs:date(§/@date[. castable as xs:date])"}},
      {"op", {"=", "=", "!=", "<", ">=", ">", "eq", "lt", "ge"}},
      {"test",
       {"§/note",
        "§/@status = 'paid'",
        "§/city = ('Oslo', 'Bern')",
        "§/@total > 100",
        "§/line/qty = 2",
        "§/@date >= '2022'",
        "§/city eq 'Rome'",
        "string(§/@id) = 'o3'",
        "§/(name | city) = 'Rome'",
        "§/*[. = 'Rome']",
        "§/@date > %date%",
        "true()",
        "%text% %op% %text%",
        "%text% %op% 'Oslo'",
        "%number% %op% %number%",
        "%number% %op% 2",
        "%date% %op% %date%",
        "contains(%text%, 'o')",
        "starts-with(%text%, 'R')",
        "ends-with(%text%, %text%)",
        "matches(%text%, '^[a-o]', 'i')",
        "(§/@total castable as xs:decimal and xs:decimal(§/@total) > 100)",
        "(§/note castable as xs:double and §/note > 3)",
        "(if (§/@date castable as xs:date) then xs:date(§/@date) < %date% else false())",
        "not(%test%)",
        "empty(§/line)",
        "count(§/line) > 0",
        "(%test% and %test%)",
        "(%test% or %test%)",
        "(§/city = 'Oslo' or §/city = 'Rome')",
        "(some $l in §/line satisfies $l/qty > 1)",
        "(every $l in §/line satisfies $l/price < 6)",
        "§/line[qty > 0][1]/@sku = 's1'",
        "§/line[@sku = preceding-sibling::line/@sku]",
        "local:is-paid(§)",
        "%text% = $all/city",
        "§/line[position() = (1 to 2)]/qty = (1 to $two)"}},
      {"orders",
       {"/order", "//order", "$all", "collection()/order", "(/order)[%test:.%]", "/order[%test:.%]",
        "$all[%test:.%][%test:.%]", "//line[qty > 1]/..", "(%orders%)[position() <= 5]",
        "subsequence(%orders%, 2, 6)", "reverse(%orders%)", "(%orders% | %orders%)",
        "(%orders% except %orders%)", "(%orders% intersect $all[note])", "(%orders%)[last()]"}},
      {"key", {"%text%", "%number%", "%date%", "%test%"}},
      {"result",
       {"§/@id",
        "%text%",
        "%number%",
        "%date%",
        "(%test%)",
        "§/line[$two]",
        "(%result%, %result%)",
        "§/line[@sku = §/line[1]/@sku][last()]",
        "<r id='{§/@id}' n='{%number%}'>{%result%}</r>[1]",
        "<r>{§/@id, %number%, §/name, text {%text%}}</r>",
        "<r>{%result%}</r>/node()",
        "<r>{for $l in §/line order by $l/price[1] return <l>{$l/qty/text()}</l>}</r>",
        "element {'e' || count(§/*)} {§/note}",
        "(if (%test%) then <yes>{%text%}</yes> else %number%)",
        "(switch (%text%) case 'paid' return 1 case 'Oslo' return <o/> default return ())",
        "map {'k': %number%}?k",
        "local:copy(§/line[1])",
        "(typeswitch (§/*[last()]) case $l as element(line) return $l/qty default return %text%)",
        "string-join((§/@id, %number%, §/line/qty), ';')",
        "(for $l at $i in §/line where $l/qty > 0 return $i)",
        "count(%peers%)",
        "(%peers%)[1]/@id",
        "head(subsequence(%peers%, 2))/@id",
        "((%peers%)[position() > 1], §)[1]/@id",
        "(%result%)[1]",
        "sum((%peers%)/line/qty)",
        "//line[@sku = §/line/@sku][1]/qty",
        "index-of($all/@id, §/@id)",
        "exists(§ intersect $all[note])"}},
      {"peers",
       {"$all[city = §/city]", "/order[@status = §/@status and city = §/city]",
        "//order[name = §/city or city = §/city]", "/order[@total > §/@total]",
        "(for $p in %orders% where %text:$p% = %text% return $p)",
        "(for $p in /order where %number:$p% %op% %number% and %test:$p% return $p)",
        "$all[. << §]", "/order[line/@sku = §/line/@sku][%test:.%]"}},
      {"query",
       {"%orders%/@id",
        "count(%orders%)",
        "%orders% ! %key:.%",
        "distinct-values(%orders%/%text:.%)",
        "sum(%orders% ! %number:.%)",
        "for $o in %orders% return %result%",
        "for $o in %orders% where %test% return %result%",
        "for $o at $n in %orders% let $k := %key% where %test% return ($n, $k, %result%)",
        "for $o in %orders% let $k := %number% where $k > 1 return ($k, %result%)",
        "for $o in %orders% stable order by %key% descending, %key% empty greatest return %result%",
        "(for $o in %orders% stable order by %key% return %result%)[position() <= 3]",
        "for $o in %orders% stable order by %key% count $n where $n <= 4 return %result%",
        "for $o in %orders% group by $k := %key% return <g k='{$k}' "
        "n='{count($o)}'>{sum($o/line/qty), $o[1]/name}</g>",
        "for $o in %orders% let $n := %number% group by $k := %key%, $t := %text% where count($o) "
        "> 0 stable order by count($n) return ($k, $t, max($n))",
        "for $o in %orders%, $l in $o/line where $l/qty > 0 group by $s := $l/@sku return ($s, "
        "count($o), avg($l/price))",
        "for $k in distinct-values(/order/city) let $g := /order[city = $k] return ($k, count($g), "
        "$g[1] ! %key:.%)",
        "for $o in %orders%, $p in %orders% where $o/city = $p/name and %test:$p% return ($p/@id, "
        "%result%)",
        "for $o in %orders%, $p in %peers% return $o/@id || $p/@id",
        "some $o in %orders% satisfies %test%",
        "<all>{for $o in %orders% where %test% return <o>{%key%}</o>}</all>",
        "for tumbling window $w in %orders% start $o when %test% return count($w)"}},
  };
  return grammar;
}

}  // namespace

std::vector<std::string> order_documents(Random& random, std::size_t orders, std::size_t dirt) {
  std::vector<std::string> documents;
  documents.reserve(orders);
  while (documents.size() < orders) {
    documents.push_back(OrderMaker(random, dirt).order(documents.size()));
  }
  return documents;
}

std::string random_order_query(Random& random) {
  const std::string body = random_sentence(order_grammar(), random, "query", "$o", 3);
  std::string prolog;
  for (const std::string_view function : {
           "local:is-paid($order) { $order/@status = 'paid' }",
           "local:label($order as element()) as xs:string { $order/@id || ':' || $order/city[1] }",
           "local:worth($order) { sum(for $line in $order/line return $line/qty * $line/price) }",
           "local:depth($n) { if ($n/*) then 1 + max($n/* ! local:depth(.)) else 1 }",
           "local:leaves($n) { for $c in $n/* return if ($c/*) then local:leaves($c) else $c }",
           "local:copy($n) { typeswitch ($n) case element() return element {name($n)} {$n/@*, "
           "$n/node() ! local:copy(.)} default return $n }",
       }) {
    if (body.find(function.substr(0, function.find('('))) != std::string::npos) {
      prolog.append("declare function ").append(function).append(";");
    }
  }
  return prolog + "let $all := /order let $two := count($all[1]) + 1 return (" + body + ")";
}

}  // namespace xmlrox::test
