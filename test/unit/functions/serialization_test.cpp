#include <gtest/gtest.h>

#include "support/queries.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

// What the SQL xml column holds for each item.
std::string xml_column(std::string_view query, const Source& source = {}) {
  CompileOptions options;
  options.language = Language::XQuery;
  const auto compiled = Query::compile(query, options);
  const Environment environment;
  std::string out;
  for (const auto rows = compiled->run(source, environment, {}); rows->next(); out += '|') {
    serialize_item(rows->item(), out);
  }
  return out;
}

TEST(Serialization, ItemsBecomeXmlContent) {
  const Source source = test::parsed_source(
      "<r xmlns='u' xmlns:p='v'><a xmlns:p='w' k='&lt;&quot;&#9;'><b xmlns=''/></a>&amp;&#13;</r>");
  EXPECT_EQ(xml_column("//*:a, //b, //@k, //text()", source),
            R"(<a xmlns="u" xmlns:p="w" k="&lt;&quot;&#x9;"><b xmlns=""/></a>|<b xmlns:p="w"/>|)"
            "&lt;\"\t|&amp;&#xD;|");
  EXPECT_EQ(xml_column("'1 < 2 and a long text with ]]> in it', 1e0, [1, '<'], <?p v?>, <!--c-->"),
            "1 &lt; 2 and a long text with ]]&gt; in it|1|[1,\"&lt;\"]|<?p v?>|<!--c-->|");
}

TEST(Serialization, XmlMethod) {
  test::expect_answers({
      {"serialize((1, 2, <a>&lt;</a>, [3, text {4}], document {<b/>}))", "1 2<a>&lt;</a>34<b/>"},
      {"serialize((1, <a/>), map {'item-separator': ';'})", "1;<a/>"},
      {"serialize(<a><b>x<c/></b><d><e/></d></a>, map {'indent': true()})",
       "<a>\n  <b>x<c/></b>\n  <d>\n    <e/>\n  </d>\n</a>"},
      {"serialize(<a><b/></a>, map {'indent': true(), 'suppress-indentation': xs:QName('a')})",
       "<a><b/></a>"},
      {"serialize(<a>é]]&gt;</a>, map {'cdata-section-elements': xs:QName('a'), 'encoding': "
       "'US-ASCII'})",
       "<a>&#xE9;<![CDATA[]]]]><![CDATA[>]]></a>"},
      {"serialize(<a/>, map {'omit-xml-declaration': false(), 'standalone': true(), "
       "'doctype-system': 'a.dtd'})",
       R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?><!DOCTYPE a SYSTEM "a.dtd"><a/>)"},
      {"serialize(<a k='$'>$</a>, map {'use-character-maps': map {'$': '&amp;d;'}})",
       R"(<a k="&d;">&d;</a>)"},
      {"serialize('e&#x301;', map {'normalization-form': 'NFC'})", "é"},
      {"serialize(<a k=''/>/@k)", "error SENR0001"},
      {"serialize(<é/>, map {'encoding': 'US-ASCII'})", "error SERE0008"},
      {"serialize(1, map {'encoding': '../absent'})", "error SESU0007"},
      {"serialize(1, map {'indent': 'yes'})", "error XPTY0004"},
      {"serialize(1, map {'method': 'yaml'})", "error SEPM0016"},
  });
}

TEST(Serialization, ParametersAsAnElement) {
  const auto with = [](const std::string& parameters) {
    return test::answer(Language::XQuery,
                        "serialize(<a>x</a>, <serialization-parameters "
                        "xmlns='http://www.w3.org/2010/xslt-xquery-serialization'>" +
                            parameters + "</serialization-parameters>)");
  };
  const std::string mapping = "<character-map character='x' map-string='y'/>";
  EXPECT_EQ(with("<method value=' text '/><o:x xmlns:o='other'/>"), "x");
  EXPECT_EQ(with("<cdata-section-elements value='Q{{}}a'/>"), "<a><![CDATA[x]]></a>");
  EXPECT_EQ(with("<use-character-maps>" + mapping + "</use-character-maps>"), "<a>y</a>");
  EXPECT_EQ(with("<use-character-maps>" + mapping + mapping + "</use-character-maps>"),
            "error SEPM0018");
  EXPECT_EQ(with("<indent value='maybe'/>"), "error SEPM0017");
  EXPECT_EQ(with("<outdent value='no'/>"), "error SEPM0017");
  EXPECT_EQ(with("<indent value='no'/><indent value='no'/>"), "error SEPM0019");
}

TEST(Serialization, OtherMethods) {
  test::expect_answers({
      {"serialize(<html><br/><p/><script>1 &lt; 2</script><a href='é'/></html>, "
       "map {'method': 'html'})",
       R"(<!DOCTYPE html><html><br><p></p><script>1 < 2</script><a href="%C3%A9"></a></html>)"},
      {"serialize(<p><br/></p>, map {'method': 'xhtml'})", "<p><br /></p>"},
      {"serialize(<a>&lt;<!--c--><b>x</b></a>, map {'method': 'text'})", "<x"},
      {"serialize(map {'a': [1.5, (), true(), '\"/&#10;', <b/>]}, map {'method': 'json'})",
       R"({"a":[1.5,null,true,"\"\/\n","<b\/>"]})"},
      {"serialize(map {'a': [1, []]}, map {'method': 'json', 'indent': true()})",
       "{\n  \"a\": [\n    1,\n    []\n  ]\n}"},
      {"serialize('😀', map {'method': 'json', 'encoding': 'ISO-8859-1'})", R"("\uD83D\uDE00")"},
      {"serialize((1, 2), map {'method': 'json'})", "error SERE0023"},
      {"serialize(map {1: 1, '1': 1}, map {'method': 'json'})", "error SERE0022"},
      {"serialize(0e0 div 0, map {'method': 'json'})", "error SERE0020"},
      {"serialize(abs#1, map {'method': 'json'})", "error SERE0021"},
      {"serialize((map {1: ('\"', 2e2)}, abs#1, <a k='v'/>/@k), map {'method': 'adaptive'})",
       "map{1:(\"\"\"\",2.0e2)}\nfn:abs#1\nk=\"v\""},
  });
}

TEST(Serialization, Parsing) {
  test::expect_answers({
      {"parse-xml('<?xml version=\"1.0\" encoding=\"latin1\"?><a>é</a>')/a", "é"},
      {"parse-xml('<a>')", "error FODC0006"},
      {"serialize(parse-xml-fragment(' <a/>x<b/> '))", " <a/>x<b/> "},
      {"count(parse-xml-fragment('')/node())", "0"},
      {"parse-xml-fragment('<?xml encoding=\"utf-8\"?>x')", "x"},
      {"parse-xml-fragment('<?xml version=\"1.0\"?>x')", "error FODC0006"},
      {"parse-xml-fragment('<!DOCTYPE a><a/>')", "error FODC0006"},
      {"parse-xml-fragment('</fragment><fragment>')", "error FODC0006"},
  });
}

TEST(Serialization, Json) {
  test::expect_answers({
      {R"(parse-json('{"a": [1e1, "\ud83d\ude00\u0000", null], "a": 0}')?a?*)", "10|😀\uFFFD"},
      {"parse-json('[1,]')", "error FOJS0001"},
      {"parse-json(string-join((1 to 100000) ! '['))", "error stack depth limit exceeded"},
      {"json-doc('absent.json')", "error FOUT1170"},
      {R"(serialize(json-to-xml('{"k": [true]}')))",
       R"(<map xmlns="http://www.w3.org/2005/xpath-functions">)"
       R"(<array key="k"><boolean>true</boolean></array></map>)"},
      {R"(xml-to-json(json-to-xml('{"\t": [1.0, "\b"]}', map {'escape': true()})))",
       R"({"\t":[1,"\b"]})"},
      {"xml-to-json(<map/>)", "error FOJS0006"},
  });
}

}  // namespace
}  // namespace xmlrox
