// What the W3C suite leaves out, or is not at hand for: a query, then its items or its error code.
#include <gtest/gtest.h>

#include <csignal>
#include <initializer_list>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "engine/query.hpp"
#include "eval/functions/registry.hpp"
#include "xdm/atomize.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

std::string library_answer(const std::string& text, Language language = Language::XQuery) {
  CompileOptions options;
  options.language = language;
  Environment environment;
  environment.now_microseconds = 1'000'000'000'500'000;
  environment.timezone_minutes = -300;
  try {
    const SeparateAccount account;
    const auto query = Query::compile(text, options);
    const auto rows = query->run({}, environment, {});
    std::string answer;
    for (const char* separator = ""; rows->next(); separator = " ") {
      answer.append(separator).append(rows->value());
    }
    return answer;
  } catch (const Error& error) {
    return error.code.empty() ? error.message : error.code;
  }
}

struct LibraryCase {
  const char* query;
  const char* answer;
};

void expect_library_answers(std::initializer_list<LibraryCase> cases) {
  for (const auto& [query, answer] : cases) {
    EXPECT_EQ(library_answer(query), answer) << query;
  }
}

TEST(Library, HasEveryFunctionOfTheSpecification) {
  // Each name is followed by its arities.
  const std::initializer_list<std::pair<std::string_view, std::string_view>> spaces = {
      {ns::kFunctions, R"(
abs 1 adjust-date-to-timezone 12 adjust-dateTime-to-timezone 12 adjust-time-to-timezone 12
analyze-string 23 apply 2 available-environment-variables 0 avg 1 base-uri 01 boolean 1 ceiling 1
codepoint-equal 2 codepoints-to-string 1 collation-key 12 collection 01 compare 23 concat 23456
contains 23 contains-token 23 count 1 current-date 0 current-dateTime 0 current-time 0 data 01
dateTime 2 day-from-date 1 day-from-dateTime 1 days-from-duration 1 deep-equal 23
default-collation 0 default-language 0 distinct-values 12 doc 1 doc-available 1 document-uri 01
element-with-id 12 empty 1 encode-for-uri 1 ends-with 23 environment-variable 1 error 0123
escape-html-uri 1 exactly-one 1 exists 1 false 0 filter 2 floor 1 fold-left 3 fold-right 3
for-each 2 for-each-pair 3 format-date 25 format-dateTime 25 format-integer 23 format-number 23
format-time 25 function-arity 1 function-lookup 2 function-name 1 generate-id 01 has-children 01
head 1 hours-from-dateTime 1 hours-from-duration 1 hours-from-time 1 id 12 idref 12
implicit-timezone 0 in-scope-prefixes 1 index-of 23 innermost 1 insert-before 3 iri-to-uri 1
json-doc 12 json-to-xml 12 lang 12 last 0 load-xquery-module 12 local-name 01
local-name-from-QName 1 lower-case 1 matches 23 max 12 min 12 minutes-from-dateTime 1
minutes-from-duration 1 minutes-from-time 1 month-from-date 1 month-from-dateTime 1
months-from-duration 1 name 01 namespace-uri 01 namespace-uri-for-prefix 2
namespace-uri-from-QName 1 nilled 01 node-name 01 normalize-space 01 normalize-unicode 12 not 1
number 01 one-or-more 1 outermost 1 parse-ietf-date 1 parse-json 12 parse-xml 1
parse-xml-fragment 1 path 01 position 0 prefix-from-QName 1 QName 2 random-number-generator 01
remove 2 replace 34 resolve-QName 2 resolve-uri 12 reverse 1 root 01 round 12
round-half-to-even 12 seconds-from-dateTime 1 seconds-from-duration 1 seconds-from-time 1
serialize 12 sort 123 starts-with 23 static-base-uri 0 string 01 string-join 12 string-length 01
string-to-codepoints 1 subsequence 23 substring 23 substring-after 23 substring-before 23 sum 12
tail 1 timezone-from-date 1 timezone-from-dateTime 1 timezone-from-time 1 tokenize 123 trace 12
transform 1 translate 3 true 0 unordered 1 unparsed-text 12 unparsed-text-available 12
unparsed-text-lines 12 upper-case 1 uri-collection 01 xml-to-json 12 year-from-date 1
year-from-dateTime 1 years-from-duration 1 zero-or-one 1)"},
      {ns::kMath,
       "acos 1 asin 1 atan 1 atan2 2 cos 1 exp 1 exp10 1 log 1 log10 1 pi 0 pow 2"
       " sin 1 sqrt 1 tan 1"},
      {ns::kMap,
       "contains 2 entry 2 find 2 for-each 2 get 2 keys 1 merge 12 put 3 remove 2 size 1"},
      {ns::kArray,
       "append 2 filter 2 flatten 1 fold-left 3 fold-right 3 for-each 2 for-each-pair 3"
       " get 2 head 1 insert-before 3 join 1 put 3 remove 2 reverse 1 size 1 sort 123"
       " subarray 23 tail 1"}};
  for (auto [uri, rest] : spaces) {
    for (std::string_view name = take_word(rest); !name.empty(); name = take_word(rest)) {
      std::string arities;
      for (std::size_t arity = 0; arity <= 6; ++arity) {
        arities += xquery_library().find(uri, name, arity) == nullptr ? "" : std::to_string(arity);
      }
      EXPECT_EQ(arities, take_word(rest)) << name;
    }
  }
}

TEST(Library, Numbers) {
  expect_library_answers({
      {"ceiling(1.2), ceiling(-1.2), ceiling(-0.5e0), ceiling(()), ceiling(<a>1.5</a>)",
       "2 -1 -0 2"},
      {"floor(1.8), floor(-1.2), floor(xs:float('INF')), floor(-1e-300)", "1 -2 INF -1"},
      {"floor(xs:byte(3)) instance of xs:integer, floor(xs:float(1)) instance of xs:float",
       "true true"},
      {"floor('1')", "XPTY0004"},
      {"round(0.49999999999999994e0), round(-2.5), round(35.425e0, 2), round(8452, -2)",
       "0 -2 35.42 8500"},
      {"round(1.5, 99999999999999999999), round(1.5, -99999999999999999999)", "1.5 0"},
      {"9223372036854775807 + 1, -(-9223372036854775807 - 1)",
       "9223372036854775808 9223372036854775808"},
      {"(-9223372036854775807 - 1) idiv -1, (-9223372036854775807 - 1) mod -1",
       "9223372036854775808 0"},
      {"0.1 + 0.2, 1 div 3, 2 div 3, 100 div 8, 2.20371 * 248.13",
       "0.3 0.333333333333333333 0.666666666666666667 12.5 546.8065623"},
      {"1 div 3000000000000000000000", "0.000000000000000000000333333333333333333"},
      {"fold-left(1 to 20, 10, function($n, $i) { $n * $n })", "FOAR0002"},
      {"1e6, 999999e0, 1e-6, 1e-7, xs:float('1.1'), xs:float(1e39), xs:double('1e-999')",
       "1.0E6 999999 0.000001 1.0E-7 1.1 INF 0"},
      {"math:sqrt(16), math:sqrt(-1), math:exp(0), math:atan(1) * 4 eq math:pi(), math:exp(())",
       "4 NaN 1 true"},
      {"max((1, 2.5, 2)), max((3, 2e0)) instance of xs:double, max((1, xs:float('NaN'), 2))",
       "2.5 true NaN"},
      {"max(('a', 'B')), max(('a', 'B'), 'http://www.w3.org/2013/collation/UCA'), max(())", "a B"},
      {"max((<a>10</a>, <a>9</a>)), max((xs:date('2001-01-01'), xs:date('2002-01-01')))",
       "10 2002-01-01"},
      {"max((1, 'a'))", "FORG0006"},
      {"max(xs:QName('a'))", "FORG0006"},
      {"count(distinct-values((1, 1.0, 1e0, xs:float(1), 1.1, xs:float(1.1), '1')))", "3"},
      {"count(distinct-values((16777217, xs:float(16777216))))", "1"},
  });
}

TEST(Library, Strings) {
  expect_library_answers({
      {"codepoints-to-string((84, 233, 128512)), codepoints-to-string(())", "T\u00e9\U0001F600 "},
      {"codepoints-to-string(0)", "FOCH0001"},
      {"codepoints-to-string(55296)", "FOCH0001"},
      {"codepoints-to-string(4294967361)", "FOCH0001"},
      {"string-length('a&#x1F600;b'), string-length(()), 123 ! string-length()", "3 0 3"},
      {"string-length(123)", "XPTY0004"},
      {"contains-token(('a b', ' red '), ' red'), contains-token('redder', 'red'), "
       "contains-token('', '')",
       "true false false"},
      {"contains-token('a RED', 'red', "
       "'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive')",
       "true"},
      {"let $c := 'http://www.w3.org/2013/collation/UCA?strength=primary' return "
       "(collation-key('A', $c) eq collation-key('a', $c), collation-key('a', $c) lt "
       "collation-key('B', $c), collation-key('a') lt collation-key('B'))",
       "true true false"},
      {"collation-key('a', 'urn:none')", "FOCH0002"},
      {"xs:token(' a &#9;b '), xs:normalizedString('a&#10;b'), xs:NMTOKEN('1:a'), xs:Name(':a')",
       "a b a b 1:a :a"},
      {"('1a', 'a:b', '') ! (. castable as xs:NCName), ('en-', 'en-GB') ! (. castable as "
       "xs:language)",
       "false false false false true"},
      {"xs:base64Binary(xs:hexBinary('00ff10')), xs:hexBinary(xs:base64Binary('YQ==')), 'YR==' "
       "castable as xs:base64Binary",
       "AP8Q 61 false"},
      {"upper-case(string-join((1 to 30000) ! '&#xDF; ')) eq string-join((1 to 30000) ! 'SS ')",
       "true"},
      {"local-name-from-QName(QName('urn:a', 'p:b')), local-name-from-QName(())", "b"},
      {"('../../g', '?y', '', './g/.', '//h') ! resolve-uri(., 'http://a/b/c/d?q')",
       "http://a/g http://a/b/c/d?y http://a/b/c/d?q http://a/b/c/g/ http://h"},
      {"matches(string-join((1 to 100000) ! 'ab'), '^(a|b)*$')", "true"},
      {"matches('a', 'a{70000}')", "XPDY0130"},
  });
}

// A pattern, characters that it matches under the flag i, and characters that it does not.
TEST(Library, TheFlagIChangesOnlyCharactersAndRanges) {
  const std::initializer_list<std::array<std::string, 3>> cases = {
      {"z", "zZ", "y"},
      {"k", "kK\u212A", "x"},
      {"i", "iI\u0131", "\u0130"},
      {"\u03D1", "\u03D1\u03B8\u0398", "\u03F4"},
      {"\u00DF", "\u00DF\u1E9E", "sS"},
      {"\U00010400", "\U00010428", "\U00010429"},
      {"[A-Z]", "aZ\u212A\u017F", "1\u00E9"},
      {"[Y-b]", "yzYZABab_", "cCxX"},
      {"[^Q]", "r1", "qQ"},
      {"[A-Z-[IO]]", "ABab", "IOio"},
      {R"(\p{Lu})", "A\u00C9", "a\u00E9\u01C5"},
      {R"(\p{Ll})", "a", "A\u01C5"},
      {R"(\p{Lt})", "\u01C5", "aA\u01C4\u01C6"},
      {R"(\P{Lu})", "a1", "A"},
      {R"([^\p{Lu}])", "a1", "A"},
      {R"([^\P{Ll}])", "a", "A1"},
      {R"([\p{Lu}x])", "AxX", "a"},
      {R"([^\p{Lu}x])", "a1", "AxX"},
      {R"([a-z-[\p{Lu}]])", "az", "AZ"},
      {R"([\p{L}-[\p{Ll}]])", "A", "a"},
      {R"([\p{Lu}-[a-c]])", "D", "ABCd"},
      {R"([\p{L}-[a-z-[\p{Ll}]]])", "a\u00C9", "A"},
      {R"(\p{Mn})", "\u0345", "\u03B9\u0399"},
      {R"(\p{IsLatinExtended-A})", "\u017F\u0178", "sSiI\u00FF"},
      {R"(\P{IsLatinExtended-A})", "sS\u00FF", "\u017F\u0178"},
      {R"(\p{IsBasicLatin})", "kK", "\u212A\u017F"},
      {R"(\P{IsBasicLatin})", "\u212A\u017F", "kKsS"},
      {R"([^\p{IsLetterlikeSymbols}])", "kK\u03C9", "\u212A\u2126"},
      {R"([a-z-[\p{IsBasicLatin}]])", "\u212A\u017F", "kKsS"},
      {R"([\p{IsGreek}k])", "\u03BCkK", "\u00B5\u2126"},
      {R"(\i)", "\u03BC", "\u00B5\u0345"},
      {R"(\I)", "\u00B5\u0345", "\u03BC\u03B9"},
      {R"(\c)", "\u03BC", "\u00B5"},
      {R"([\C])", "\u00B5", "\u03BC\u039C"},
  };
  for (const auto& [pattern, matched, unmatched] : cases) {
    std::string query = "string-join((string-to-codepoints('";
    query.append(matched).append(unmatched).append("') ! codepoints-to-string(.))[matches(., '^");
    EXPECT_EQ(library_answer(query.append(pattern).append("$', 'i')])")), matched) << pattern;
  }
  expect_library_answers({
      {R"(('Mum', 'mom', 'DUD', 'mud') ! matches(., '([md])[aeiou]\1', 'i'))",
       "true true true false"},
      {R"(('AaB', 'AaAB', 'aaB', 'Aab') ! matches(., '^(\p{Lu})\1+\p{Lu}$', 'i'))",
       "true true false false"},
      {"matches('A.B', 'a.b', 'iq'), matches('AxB', 'a.b', 'iq')", "true false"},
      {R"(replace('aBcD', '\p{Lu}|C', '-', 'i'), tokenize('aXbxc', '\p{Lu}', 'i'))", "a--- a bxc"},
      {R"(matches(string-join((1 to 3000000) ! 'aB'), '^[\da-b]+$', 'i'))", "true"},
  });
}

TEST(Library, FindsAndEscapesAtEveryPlaceOfAText) {
  expect_library_answers({
      {"every $before in 0 to 50, $after in (0, 1, 20), $part in ('g', 'gd', 'gold') satisfies"
       " (let $pad := function($n) { string-join((1 to $n) ! substring('xgaldd', . mod 6, 1)) }"
       " return substring-before($pad($before) || '!' || $part || $pad($after), '!' || $part)"
       " = $pad($before))",
       "true"},
      {"contains(string-join((1 to 20) ! 'gald'), 'gold')", "false"},
  });
  for (std::size_t size = 1; size < 40; ++size) {
    for (std::size_t place = 0; place < size; ++place) {
      std::string text(size, 'a');
      text[place] = '<';
      std::string written;
      serialize_text(text, written);
      EXPECT_EQ(written, text.replace(place, 1, "&lt;"));
    }
  }
}

TEST(Library, Dates) {
  expect_library_answers({
      {"current-dateTime(), current-date(), implicit-timezone()",
       "2001-09-08T20:46:40.5-05:00 2001-09-08-05:00 -PT5H"},
      {"year-from-date(xs:date('-0044-03-15')), year-from-date(())", "-44"},
      {"('P3DT10H12.5S', '-PT256S', 'P1Y') ! seconds-from-duration(xs:duration(.))", "12.5 -16 0"},
      {"xs:dateTime('2000-01-31T12:00:00Z') + xs:yearMonthDuration('P1M')", "2000-02-29T12:00:00Z"},
      {"xs:dayTimeDuration('P2DT12H5M') + xs:dayTimeDuration('P5DT12H')", "P8DT5M"},
      {"xs:dayTimeDuration('P2DT12H') - xs:dayTimeDuration('P3DT0.5S')", "-PT12H0.5S"},
      {"xs:dayTimeDuration('P1DT2H30M10.5S') div 1.5", "PT17H40M7S"},
      {"xs:dayTimeDuration('P1D') div 0", "FODT0002"},
      {"xs:time('11:12:00Z') - xs:time('04:00:00'), xs:time('24:00:00') - xs:time('23:59:59')",
       "PT2H12M -PT23H59M59S"},
      {"xs:time('08:00:00+09:00') eq xs:time('17:00:00-06:00'), xs:time('12:00:00') gt "
       "xs:time('16:00:00Z')",
       "false true"},
      {"xs:date('2004-12-25-12:00') eq xs:date('2004-12-26+12:00')", "true"},
      {"xs:gYearMonth('1986-02') eq xs:gYearMonth('1986-02Z'), xs:duration('P1Y') eq "
       "xs:duration('P12M')",
       "false true"},
      {"xs:duration('P1Y') lt xs:duration('P2Y')", "XPTY0004"},
      {"xs:date('999999999-12-31') + xs:dayTimeDuration('P1D')", "FODT0001"},
  });
}

TEST(Library, SequencesAndContainers) {
  expect_library_answers({
      {"head(3 to 5), head(())", "3"},
      {"(0, 2, 9) ! string-join(insert-before(('a', 'b'), ., ('x', 'y')))", "xyab axyb abxy"},
      {"subsequence(1 to 5, 1.5, 2.6), subsequence(1 to 5, 0, 2), subsequence(1 to 5, 5)",
       "2 3 4 1 5"},
      {"subsequence(1 to 5, -1 div 0e0, 1 div 0e0), subsequence(1 to 5, 0 div 0e0)", ""},
      {"count(tail(1 to 10000000000)), subsequence(1 to 10000000000, 9999999999)",
       "9999999999 9999999999 10000000000"},
      {"5000000000 = (1 to 10000000000), 0 = (1 to 10000000000)", "true false"},
      {"(1 to 20) = (20 to 40), (1 to 20) ! string() = (21 to 40) ! string()", "true false"},
      {"array:get([1, (2, 3)], 2), array:put([1, 2], 1, 'a')?*, array:remove([1, 2, 3], (3, 1, "
       "1))?*",
       "2 3 a 2 2"},
      {"array:get([1], 2)", "FOAY0001"},
      {"array:put([], 1, 1)", "FOAY0001"},
      {"array:remove([1], 0)", "FOAY0001"},
      {"(1e0, '1', 2) ! map:contains(map { 1: () }, .), map:contains(map { 0.1: 1 }, 0.1e0)",
       "true false false false"},
      {"map:keys(map:put(map { 'z': 1, 'a': 2, 'm': 3 }, 'a', 4))", "z a m"},
      {"map:size(fold-left(1 to 20000, map {}, function($m, $i) { map:put($m, $i, $i) }))",
       "20000"},
      {"let $big := map:merge((1 to 99) ! map { .: 'b' }) return ('use-first', 'use-last', "
       "'combine') ! string-join(map:merge((map { 1: 'a' }, $big, map { 1: 'c' }), map { "
       "'duplicates': . })(1))",
       "a c abc"},
      {"array:size(fold-left(1 to 20000, [], function($a, $i) { array:append($a, [$i]) }))",
       "20000"},
  });
}

TEST(Library, Nodes) {
  expect_library_answers({
      {"document { <a><b/>t<b x=''/><?p?></a> }//(b[2]/@x | text() | processing-instruction()) ! "
       "path()",
       "/Q{}a[1]/text()[1] /Q{}a[1]/Q{}b[2]/@x /Q{}a[1]/processing-instruction(p)[1]"},
      {"path(document {()}), path(<a><b/></a>/b)",
       "/ Q{http://www.w3.org/2005/xpath-functions}root()/Q{}b[1]"},
      {"id('y x z', document { <r><a xml:id='x'/><b xml:id='y'/><c xml:id='x'/></r> }) ! name()",
       "a b"},
      {"id('x', <a xml:id='x'/>)", "FODC0001"},
      {"(<a x=''/>, <a><b x=''/></a>) ! has-children()", "false true"},
  });
}

TEST(Library, ReachesNothingOutside) {
  expect_library_answers({
      {"unparsed-text('file.txt')", "FOUT1170"},
      {"unparsed-text-available('file.txt'), doc-available('file.xml')", "false false"},
      {"environment-variable('PATH'), available-environment-variables()", ""},
  });
}

TEST(Library, ConvertsByXPath1Rules) {
  const std::initializer_list<LibraryCase> cases = {
      {"concat(1 div 0, ' ', -0, ' ', 0 div 0, ' ', 1 = 1)", "Infinity 0 NaN true"},
      {"string(100000000000000000000000)", "100000000000000000000000"},
      {"string(1 div 10000000)", "0.0000001"},
      {"concat(number('1e3'), number('+1'), number(' -.5 '))", "NaNNaN-0.5"},
      {"substring(12345, '1.5', 2.6)", "234"},
      {"string-length(1 div 4)", "4"},
      {"concat('1.0' = 1, '1.0' = '1', 2 = true(), 2 > true(), 'a' < 'b')",
       "truefalsetruetruefalse"},
      {"count(1)", "XPTY0004"},
      {"upper-case('a')", "XPST0017"},
  };
  for (const auto& [query, answer] : cases) {
    EXPECT_EQ(library_answer(query, Language::XPath1), answer) << query;
  }
}

TEST(Library, RefusesRunawayMemoryAndDepth) {
  EXPECT_THROW(library_answer("count(reverse(1 to 1000000000))"), MemoryLimitExceeded);
  expect_library_answers({
      {"data(fold-left(1 to 50000, [], function($a, $i) { [$a] }))", "stack depth limit exceeded"},
  });
}

// Raises an interrupt at the given check.
class InterruptAfter {
 public:
  struct Cancelled {};

  explicit InterruptAfter(int checks) : saved_(host) {
    static const volatile std::sig_atomic_t pending = 1;
    static int remaining = 0;
    remaining = checks;
    host.interrupt_pending = &pending;
    host.process_interrupts = [] {
      if (--remaining == 0) {
        throw Cancelled();
      }
    };
  }
  ~InterruptAfter() { host = saved_; }

 private:
  Host saved_;
};

TEST(Library, EndlessWorkCanBeCancelled) {
  for (const char* query : {
           "matches(string-join((1 to 60) ! 'a') || '!', '^(a|aa)+$')",
           "matches(string-join((1 to 60) ! 'a') || '!', '^' || string-join((1 to 60) ! '(a|a)') "
           "|| '$')",
           "sum(1 to 100000000000)",
           "index-of(1 to 100000000000, 0)",
           "deep-equal(1 to 100000000000, 1 to 100000000000)",
           "(1 to 100000000000) = (-1e0, -2e0)",
       }) {
    const InterruptAfter interrupt(20'000);
    EXPECT_THROW(library_answer(query), InterruptAfter::Cancelled) << query;
  }
}

}  // namespace
}  // namespace xmlrox
