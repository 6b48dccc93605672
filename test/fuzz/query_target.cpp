#include <algorithm>

#include "fulltext/snippet.hpp"
#include "fuzz/harness.hpp"
#include "fuzz/targets.hpp"
#include "support/orders.hpp"
#include "support/queries.hpp"
#include "support/random_flwor.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

#include <unicode/utf8.h>

namespace xmlrox::fuzz {
namespace {

// The server lets no other text through.
bool is_server_text(std::string_view text) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto size = static_cast<std::int32_t>(text.size());
  UChar32 character = 1;
  for (std::int32_t next = 0; next < size && character > 0;) {
    U8_NEXT(bytes, next, size, character);
  }
  return character > 0;
}

}  // namespace

void run_query(std::string_view text) {
  if (!is_server_text(text)) {
    return;
  }
  static const auto collection = [] {
    test::Random random(1);
    std::vector<std::string> documents = sample_documents();
    std::ranges::move(test::order_documents(random, 4), std::back_inserter(documents));
    auto layout = test::tiny_layout(2);
    layout.text_index.language = "en";
    return test::make_collection(documents, layout);
  }();
  static const Source prose = test::parsed_source("<p>Not <i>every</i> value is 1, or 2.5</p>");
  completes([&] { SnippetMaker(text, "en").snippet_of(prose.node->tree(), 0); });
  const Source source = {collection.get(), {}, {}};
  Settings plain;
  plain.optimizer = Optimizer::Off;
  for (const Language language : {Language::XPath1, Language::XQuery}) {
    const Outcome expected = read_rows(language, text, source, plain);
    const Outcome optimized = read_rows(language, text, source);
    // A plan may skip an error, but it may not add one.
    if (!expected.is_answer() || optimized.kind == Outcome::Kind::GaveUp) {
      continue;
    }
    require(optimized.is_answer(), "only the optimizer raised " + optimized.text);
    // Each constructed node has an id of its own.
    require(optimized.text == expected.text || text.find("generate-id") != std::string_view::npos,
            "the optimizer gave " + optimized.text + ", not " + expected.text);
  }
}

std::vector<std::string> query_seeds() {
  std::vector<std::string> seeds = {
      "for $a in //a, $b at $i in //b where $a/@x = $b/@y order by $b descending return ($i, $a)",
      "for $b in //b let $c := //c[. > $b/@x] group by $k := name($b/..) return count($c)",
      "for tumbling window $w in 1 to 9 start $s when $s mod 2 = 1 count $n return sum($w) * $n",
      "<r xmlns:p='u' k='{//@x}'>{//b[1], element p:e {attribute a {1}}, comment {'c'}}</r>",
      "declare function local:f($n as xs:integer) { if ($n) then local:f($n - 1) else 1.5e0 };"
      " local:f(3) idiv 0.1",
      "try { map {'a': [1, (2, 3)]}?a?* ! xs:byte(. * 99) } catch err:FORG0001 { $err:code }",
      "typeswitch (//a[1]) case $e as element()+ return $e default return switch (1) case 1"
      " return ``[x`{1}`]`` default return ()",
      "every $x in //c satisfies $x castable as xs:decimal or $x << (//d)[last()]",
      "fold-left(1 to 4, '', concat(?, '-', ?)) => tokenize('-') => sort((), string-length#1)",
      "replace('abc', '(a|[b-d-[c]])+\\p{L}{1,2}', '$1', 'ix'), analyze-string('ab', '(a)(b)?')",
      "format-dateTime(xs:dateTime('2001-02-03T04:05:06.7+01:00') + xs:dayTimeDuration('P1DT2S'),"
      " '[FNn,3-3] [D1o] [MI] [Y0001] [h]:[m].[f001] [Z]')",
      "format-number(1234.5, '#,##0.00e0;(0)'), format-integer(14, 'Ww;o'), round(2.55, 1)",
      "serialize(parse-json('{\"a\": [1, null]}'), map {'method': 'json', 'indent': true()})",
      "xml-to-json(json-to-xml('[\"\\u00e9\", {}]')), parse-xml('<a>&#233;</a>') ! path(*)",
      "substring('é𝄞x', 1.5, 2), translate('ab', 'a', ''), resolve-uri('../a', 'http://h/b/c')",
      "for $b in //b where $b/@x = 'none' and xs:integer($b/@x) > 1 return $b",
      "//b[@x = 'none'][xs:integer(@x) > 1], //c[. castable as xs:double][xs:double(.) > 1]",
      "copy $c := (//a)[1] modify (delete node $c//b[1], insert node <n xmlns:p='u'"
      " p:k='1'>t</n> as first into $c, rename node $c as QName('u', 'p:z')) return $c",
      "//b transform with {replace value of node (@x, .)[1] with 'v', for $c in c return replace"
      " node $c with ($c/text(), comment {'c'}), insert node attribute z {1} into .}",
      "deep-equal(/, /), distinct-values(//@*), id(//@y), array:flatten(array {1 to 3})",
      "//*[. contains text ('1' ftor 'a v.+' using wildcards) ftand ftnot '2' window 4 words at "
      "end]",
      "//b[c contains text {'values', 2.5 || ''} any word occurs from 1 to 2 times using stemming"
      " using stop words ('of') not in 'a' distance at most 1 sentences without content .//d]",
      "for $a score $s in //a[* contains text '1 2' all words weight {2} ordered] return $s",
      "//*[contains(lower-case(.), 'thirty') or matches(c, 'val(u)?es?[a-c]', 'i')][ends-with(., "
      "'tes')]",
  };
  test::Random random(1);
  std::generate_n(std::back_inserter(seeds), 200, [&] { return test::random_xpath(random).text; });
  std::generate_n(std::back_inserter(seeds), 50, [&] { return test::random_flwor(random); });
  std::generate_n(std::back_inserter(seeds), 150, [&] { return test::random_order_query(random); });
  return seeds;
}

}  // namespace xmlrox::fuzz
