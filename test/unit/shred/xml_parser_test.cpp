#include "shred/xml_parser.hpp"

#include <gtest/gtest.h>
#include <iconv.h>
#include <libxml/globals.h>

#include "base/error.hpp"
#include "base/host.hpp"
#include "shred/libxml.hpp"
#include "shred/xml_limits.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox {
namespace {

using namespace std::string_literals;

class TrickleSource final : public ByteSource {
 public:
  explicit TrickleSource(std::string_view bytes) : rest_(bytes) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    const std::size_t size = rest_.copy(buffer, std::min<std::size_t>(capacity, 7));
    rest_.remove_prefix(size);
    return size;
  }

 private:
  std::string_view rest_;
};

// The document written out again, or "line:column: message / hint".
template <typename Bytes>
std::string reparsed(Bytes&& bytes, const ParseOptions& options = {}) {
  std::string out;
  try {
    XmlWriter writer(out);
    parse_xml(bytes, "file.xml", options, writer);
  } catch (const Error& error) {
    EXPECT_EQ(error.uri, "file.xml");
    return std::to_string(error.position.line) + ":" + std::to_string(error.position.column) +
           ": " + error.message + " / " + error.hint;
  }
  return out;
}

std::string encoded(std::string text, const char* encoding) {
  std::string bytes(text.size() * 4 + 8, '\0');
  char* in = text.data();
  char* out = bytes.data();
  std::size_t left = text.size();
  std::size_t room = bytes.size();
  iconv_t converter = iconv_open(encoding, "UTF-8");
  iconv(converter, &in, &left, &out, &room);
  iconv_close(converter);
  EXPECT_EQ(left, 0U);
  return bytes.substr(0, bytes.size() - room);
}

// `pattern` `count` times, with each '#' replaced by the turn's number.
std::string repeated(std::string_view pattern, std::size_t count) {
  const std::size_t mark = pattern.find('#');
  std::string text;
  for (std::size_t i = 0; i < count; ++i) {
    text += pattern.substr(0, mark);
    if (mark != std::string_view::npos) {
      text.append(std::to_string(i)).append(pattern.substr(mark + 1));
    }
  }
  return text;
}

std::string labelled(const std::string& encoding, const std::string& body) {
  return "<?xml version='1.0' encoding='" + encoding + "'?>" + body;
}

struct ParserCase {
  std::string input;
  std::string expected;
  ParseOptions options = {};
};

void expect_documents(const std::vector<ParserCase>& cases) {
  for (const ParserCase& each : cases) {
    EXPECT_EQ(reparsed(each.input, each.options), each.expected) << each.input.substr(0, 200);
    EXPECT_EQ(reparsed(TrickleSource(each.input), each.options), each.expected);
  }
}

void expect_refusals(const std::vector<ParserCase>& cases) {
  for (const ParserCase& each : cases) {
    const std::string outcome = reparsed(each.input, each.options).substr(0, 400);
    EXPECT_TRUE(outcome.find(" / ") != std::string::npos &&
                outcome.find(each.expected) != std::string::npos)
        << each.input.substr(0, 200) << "\ngave " << outcome << "\nnot " << each.expected;
  }
}

ParseOptions with_encoding(const char* encoding) {
  ParseOptions options;
  options.encoding = encoding;
  return options;
}

ParseOptions with_dtd(const char* dtd) {
  ParseOptions options;
  options.dtd = dtd;
  return options;
}

ParseOptions with_flag(bool ParseOptions::*flag) {
  ParseOptions options;
  options.*flag = true;
  return options;
}

TEST(XmlParser, ReadsEveryEncoding) {
  const std::string clean = "<a é=\"€\">crème</a>";
  std::vector<ParserCase> cases = {
      {"\uFEFF" + clean, clean},
      {"\uFEFF" + labelled("ISO-8859-1", clean), clean},
      {labelled("utf-16", clean), clean},
      {labelled("ISO-8859-1", clean), clean, with_encoding("UTF-8")},
      {"\n " + encoded(labelled("Windows-1252", clean), "CP1252"), clean},
      {encoded(labelled("UTF-8", clean), "CP1252"), clean, with_encoding("WIN1252")},
      {encoded(labelled("IBM1140", clean), "IBM1140"), clean},
      {encoded(labelled("Shift_JIS", "<a>日本</a>"), "SJIS"), "<a>日本</a>"},
  };
  for (const char* wide : {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    cases.push_back({encoded(clean, wide), clean});
    cases.push_back({encoded("\uFEFF" + labelled("UTF-8", clean), wide), clean});
    cases.push_back({encoded("\r\n" + labelled("UTF-16", clean), wide), clean});
  }
  expect_documents(cases);
}

TEST(XmlParser, ChunkBoundariesChangeNothing) {
  const std::string unit = "<é a='😀\r\n'>x\r\ny\r€]]<![CDATA[\r\n]]><!--\r\né--><?p \r\n?></é>";
  const std::string clean = "<é a=\"😀 \">x\ny\n€]]\n<!--\né--><?p?></é>";
  const std::string text = "<r>" + repeated(unit + "#", 6000) + "</r>";
  const std::string expected = "<r>" + repeated(clean + "#", 6000) + "</r>";
  for (const std::string& bytes :
       {text, encoded(text, "UTF-16"), encoded(labelled("GB18030", text), "GB18030")}) {
    EXPECT_TRUE(reparsed(bytes) == expected);
    EXPECT_TRUE(reparsed(TrickleSource(bytes)) == expected);
  }
}

TEST(XmlParser, AppliesTheDtd) {
  const char* dtd = "<?xml encoding='ISO-8859-1'?><!ENTITY e 'é'><!ATTLIST a k CDATA 'v'>";
  expect_documents({
      {"<!DOCTYPE a [<!--c--><?p?><!ENTITY e 'x<b/>'><!ENTITY e 'y'>]><a>&e;&e;</a>",
       "<a>x<b/>x<b/></a>"},
      {"<!DOCTYPE a [<!ENTITY e '<p:b/>'>]><a xmlns:p='u'>&e;</a>", "<a xmlns:p=\"u\"><p:b/></a>"},
      {"<!DOCTYPE a [<!ENTITY e '1&#13;'>]><a k='&e;&amp;'>&e;</a>", "<a k=\"1 &amp;\">1&#xD;</a>"},
      {"<!DOCTYPE a [<!ATTLIST a xmlns CDATA 'u' k CDATA 'v' t NMTOKENS #IMPLIED>]><a t=' x  y'/>",
       R"(<a xmlns="u" t="x y" k="v"/>)"},
      {"<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"x\">'>%p;]><a>&e;</a>", "<a>x</a>"},
      {"<!DOCTYPE a SYSTEM 'absent.dtd' [<!ENTITY unused SYSTEM 'absent'>]><a/>", "<a/>"},
      {"<!DOCTYPE a SYSTEM 'absent.dtd'><a>&e;</a>", "<a k=\"v\">é</a>", with_dtd(dtd)},
      {"<?xml version='1.0'?><!--c--><a>&e;</a>", "<!--c--><a k=\"v\">é</a>", with_dtd(dtd)},
      {"<!DOCTYPE a [<!ENTITY e 'own'>]><a>&e;</a>", "<a k=\"v\">own</a>", with_dtd(dtd)},
      {"<!DOCTYPE a [<!ENTITY % p SYSTEM 'absent'>%p;]><a k='&e;'/>", "<a k=\"é\"/>",
       with_dtd(dtd)},
      {"<a/>", "<a/>", with_dtd("")},
  });
}

TEST(XmlParser, TellsLineEndsInEntitiesFromReferencesToThem) {
  const std::string uses = "<a k='&e;' j='&f;'>&e;|&f;|&g;</a>";
  const std::string entities =
      "<!ENTITY f '&e;'><!ENTITY g '<b k=\"&e;\">&e;</b>'>"
      "<!ATTLIST b d CDATA '&e;'>";
  std::vector<ParserCase> cases;
  for (const auto& [literal, value, text] : std::vector<std::array<std::string, 3>>{
           {"1\r\n2\r3\n4", "1 2 3 4", "1\n2\n3\n4"},
           {"1&#13;&#10;2&#13;3", "1  2 3", "1&#xD;\n2&#xD;3"}}) {
    std::string dtd = "<!ENTITY e '" + literal + "'>";
    dtd += entities;
    std::string expected = R"(<a k="V" j="V">T|T|<b k="V" d="V">T</b></a>)";
    for (std::size_t at = 0; (at = expected.find_first_of("VT")) != std::string::npos;) {
      expected.replace(at, 1, expected[at] == 'V' ? value : text);
    }
    cases.push_back({("<!DOCTYPE a [" + dtd).append("]>").append(uses), expected});
    cases.push_back({"<a/>", "<a/>"});  // leaves a context to be used again
    cases.push_back({uses, expected, with_dtd(dtd.c_str())});
  }
  expect_documents(cases);

  const std::string lines = "<!DOCTYPE a [<!ENTITY e '" + repeated("x\r\n", 9000) + "'>]>";
  EXPECT_TRUE(reparsed(lines + "<a>&e;</a>") == "<a>" + repeated("x\n", 9000) + "</a>");
}

TEST(XmlParser, HandlesWhiteSpaceAndContent) {
  const ParseOptions strip = with_flag(&ParseOptions::strip_whitespace);
  const ParseOptions content = with_flag(&ParseOptions::allow_content);
  expect_documents({
      {"\n  <?xml version='1.0'?>\n<a> <b/> </a>\n", "<a> <b/> </a>"},
      {"<a> <b> &#32;x </b>\n<c xml:space='preserve'> <d> </d></c> </a>",
       "<a><b>  x </b><c xml:space=\"preserve\"> <d> </d></c></a>", strip},
      {"<?xml version='1.0'?>\n<!--c-->\n<a> </a>\n", "<!--c--><a> </a>", content},
      {"<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>", "<a>x</a>", content},
      {"<b>x</b> <i>y</i>", "<b>x</b> <i>y</i>", content},
      {" just &lt; text ", " just &lt; text ", content},
      {"", "", content},
  });
  expect_refusals({
      {"x<a>", "element <a> is not closed", content},
      {"x</a>", "1:6: end tag </a> has no start tag", content},
      {"</xmlrox-content><xmlrox-content>", "extra content", content},
  });
}

TEST(XmlParser, NamesTheCause) {
  expect_refusals({
      {"", "empty"},
      {"\n\n<?xml version='1.0'?>\n<a></b>", "4:8: end tag </b> does not match start tag <a>"},
      {"<a><b>", "ends before element <b> is closed"},
      {"<a/><b/>", "1:5: extra content"},
      {"<a/>\0<b/>"s, "1:5: the document holds a zero byte"},
      {"<a>salt & lime</a>", "&amp;"},
      {"<p:a/>", "prefix p"},
      {"<a>\ncaf\xE9</a>", "2:4: the bytes are not valid UTF-8 / Name the document's encoding"},
      {"<a k='caf\xE9'/>", "not valid UTF-8"},
      {labelled("US-ASCII", "\n<a>é</a>"), "2:4: the bytes are not valid US-ASCII"},
      {encoded("<a/>", "UTF-16") + "x", "not valid UTF-16"},
      {labelled("klingon", "<a/>"), "unknown encoding \"klingon\""},
      {"<a/>", "not the name of an encoding", with_encoding("UTF-8//IGNORE")},
      {"<!DOCTYPE a SYSTEM 'absent.dtd'><a>&eacute;</a>", "\"&eacute;\" is not defined / External"},
      {"<!DOCTYPE a SYSTEM 'absent.dtd'><a k='&eacute;'/>", "dtd option"},
      {"<!DOCTYPE a [<!ENTITY e SYSTEM 'absent'>]><a>&e;</a>",
       "external entity \"&e;\" is refused"},
      {"<!DOCTYPE a [<!ENTITY % p SYSTEM 'absent'>%p;]><a/>", "external entity \"%p;\" is refused"},
      {"<a>&e;</a>", "\"&e;\" is refused", with_dtd("<!ENTITY e SYSTEM 'absent'>")},
      {"<a/>", "2:1: in the dtd option", with_dtd("\nnonsense")},
      {"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "refers to itself"},
      {"<a>x\x01</a>",
       "1:5: the document holds the character U+0001, which XML forbids / A loader"},
      {"<a k='\x02'/>", "U+0002, which XML forbids"},
      {"<a><!--\x03--></a>", "U+0003, which XML forbids"},
      {"<a><![CDATA[\x04]]></a>", "U+0004, which XML forbids"},
      {"<a>&#5;</a>", "U+0005, which XML forbids"},
      {"<a>\xEF\xBF\xBF</a>", "U+FFFF, which XML forbids"},
      {"<a>&#xD83D;&#xDE00;</a>", "U+D83D, half of a surrogate pair"},
      {"<a k='?x=1&y=2'/>", "an \"&\" begins no reference"},
      {"<a>AT&#T</a>", "an \"&\" begins no reference"},
      {"<a>&nbsp;</a>", R"(in the dtd option. A loader mends this with the option {"repair")"},
      {"INFO\n<a/>", "does not begin with an element / A loader mends"},
      {"<!--c--><?xml version='1.0'?><a/>", "declaration stands after the start"},
      {"<a/>junk", "after the end of the root element / A loader mends"},
      {"<!DOCTYPE a [<!ATTLIST a k CDATA #IMPLIED <!ELEMENT a ANY>]><a/>", "DOCTYPE is broken"},
      {labelled("gb2312", "<a>\x81\x40</a>"), R"(for example {"encoding": "GB18030"})"},
      {labelled("Shift_JIS", "<a>\x87\x40</a>"), R"(for example {"encoding": "CP932"})"},
      {labelled("windows-1251", "<a>\x98</a>"), "with the encoding option."},
  });
}

TEST(XmlParser, ReadsEveryFormOfTheDeclaration) {
  std::vector<ParserCase> cases;
  for (const std::string encoding : {"", " encoding='UTF-8'", " encoding='ISO-8859-1'"}) {
    for (const char* standalone : {"", " ", " standalone='yes'", " standalone=\"no\" "}) {
      const std::string text = "<?xml version='1.0'" + encoding + standalone + "?><a/>";
      cases.push_back({text, "<a/>"});
      cases.push_back({encoded(text, "UTF-16"), "<a/>"});
      cases.push_back({text, "<a/>", with_flag(&ParseOptions::allow_content)});
      cases.push_back({text, "<a/>", with_dtd("")});
    }
  }
  expect_documents(cases);
}

TEST(XmlParser, DecodesOnlyOnce) {
  const std::string twice = encoded(encoded(labelled("UTF-16", "<a/>"), "UTF-16LE"), "UTF-16");
  expect_refusals({{twice, "1:2: "}});
}

TEST(XmlParser, FindsAFaultAfterManyHarmlessReports) {
  const std::string start =
      "<!DOCTYPE a SYSTEM 'absent.dtd'><a>" + repeated("<b xmlns='not a URI' xml:space='#'/>", 300);
  expect_refusals({{start + "<p:b/></a>", "prefix p"}, {start + "&e;</a>", "is not defined"}});
}

// A DTD in which &e; reaches its text, "x", through `depth` entities.
std::string nested_entities(std::size_t depth) {
  std::string dtd = "<!DOCTYPE a [<!ENTITY e ";
  for (std::size_t i = 1; i < depth; ++i) {
    dtd += "'&e" + std::to_string(i) + ";'><!ENTITY e" + std::to_string(i) + " ";
  }
  return dtd + "'x'>]>";
}

// Nested elements that declare a thousand namespaces each.
std::string namespaces_in_tags(std::size_t count) {
  std::string text;
  for (std::size_t tag = 0; tag < count / 1000; ++tag) {
    text += "<a" + repeated(" xmlns:p" + std::to_string(tag) + "-#=\"u\"", 1000) + ">";
  }
  return text + "x" + repeated("</a>", count / 1000);
}

TEST(XmlParser, ExpandsEntitiesWithinTheLimits) {
  const std::string value(1000, 'x');
  const std::string entity = "<!DOCTYPE a [<!ENTITY e '" + value + "'>]>";
  const std::string padding = "<!--" + std::string(500'000, ' ') + "-->";
  const std::string deep = repeated("<a>", kMaxXmlDepth) + "x" + repeated("</a>", kMaxXmlDepth);
  const std::vector<ParserCase> cases = {
      {nested_entities(kMaxEntityDepth) + "<a k='&e;'>&e;</a>", "<a k=\"x\">x</a>"},
      {entity + "<a>" + repeated("&e;", 4000) + "</a>", "<a>" + repeated(value, 4000) + "</a>"},
      {entity + "<a k='" + repeated("&e;", 2000) + "'/>",
       "<a k=\"" + repeated(value, 2000) + "\"/>"},
      {entity + padding + "<a>" + repeated("&e;", 12'000) + "</a>",
       padding + "<a>" + repeated(value, 12'000) + "</a>"},
      {"<!DOCTYPE a [<!ATTLIST b k CDATA '" + value + "'>]><a>" + repeated("<b/>", 4000) + "</a>",
       "<a>" + repeated("<b k=\"" + value + "\"/>", 4000) + "</a>"},
      {deep, deep, with_flag(&ParseOptions::allow_content)},
  };
  for (const ParserCase& each : cases) {
    const std::string outcome = reparsed(each.input, each.options);
    EXPECT_TRUE(outcome == each.expected) << outcome.substr(0, 200);
  }
}

TEST(XmlParser, AcceptsWhatIsWithinTheLimits) {
  for (const std::string& text :
       {repeated("<a>", kMaxXmlDepth) + "x" + repeated("</a>", kMaxXmlDepth),
        "<a" + repeated(" k#=\"\"", kMaxXmlAttributes) + "/>",
        namespaces_in_tags(kMaxXmlNamespacesInScope),
        "<" + std::string(kMaxXmlNameBytes, 'a') + "/>",
        "<a>" + repeated("<b xmlns=\"urn:#\"/>", 100'000) + "</a>",
        "<a k=\"" + std::string(11'000'000, 'x') + "\"/>"}) {
    EXPECT_TRUE(reparsed(text) == text) << reparsed(text).substr(0, 200);
  }
}

TEST(XmlParser, RefusesWhatIsPastTheLimits) {
  std::string laughs = "<!DOCTYPE a [<!ENTITY e0 ''>";
  for (int i = 1; i <= 12; ++i) {
    laughs += "<!ENTITY e" + std::to_string(i) + " '" +
              repeated("&e" + std::to_string(i - 1) + ";", 10) + "'>";
  }
  const std::string wide = "'" + std::string(100'000, 'x') + "'>]><a>";
  const std::string tag = "<a" + repeated(" k#=''", 200'000) + "/>";
  const std::string too_deep = "limit of " + std::to_string(kMaxXmlDepth) + " levels of nested";
  expect_refusals({
      {repeated("<a>", kMaxXmlDepth + 1), too_deep},
      {repeated("<a>", kMaxXmlDepth + 1), too_deep, with_flag(&ParseOptions::allow_content)},
      {nested_entities(kMaxEntityDepth + 10) + "<a>&e;</a>", "nested"},
      {nested_entities(2 * kMaxEntityDepth + 10) + "<a k='&e;'/>", "nested"},
      {namespaces_in_tags(kMaxXmlNamespacesInScope + 1000), "namespace declarations in scope"},
      {tag, "limit of 10000 attributes"},
      {"<!DOCTYPE a [<!ENTITY e \"" + tag + "\">]><a>&e;</a>", "limit of 10000 attributes"},
      {"<a" + repeated(" xmlns:p#='u'", 200'000) + "/>", "namespace declarations in scope"},
      {"<" + std::string(kMaxXmlNameBytes + 1, 'a') + "/>", "bytes in a name"},
      {laughs + "]><a>&e12;</a>", "entity expansion"},
      {laughs + "]><a k='&e12;'/>", "entity expansion"},
      {"<!DOCTYPE a [<!ENTITY e " + wide + repeated("&e;", 1000), "entity expansion"},
      {"<!DOCTYPE a [<!ATTLIST b k CDATA " + wide + repeated("<b/>", 1000), "default attributes"},
  });
}

TEST(XmlParser, PassesForeignExceptionsOnAndLeavesLibxmlAsItWas) {
  const xmlStructuredErrorFunc outer = [](void*, LibxmlError*) { ADD_FAILURE(); };
  xmlSetStructuredErrorFunc(nullptr, outer);
  const std::string text = "<!DOCTYPE a [<!ENTITY e '<b>x</b>'>]><a k='1'>&e;<c/></a>";
  static const volatile std::sig_atomic_t pending = 1;
  static int checks_left = 0;
  const Host usual = host;
  host.interrupt_pending = &pending;
  host.process_interrupts = [] {
    if (checks_left-- == 0) {
      throw std::logic_error("cancelled");
    }
  };
  int cancelled = 0;
  for (bool finished = false; !finished;) {
    checks_left = cancelled;
    try {
      EXPECT_EQ(reparsed(TrickleSource(text)), "<a k=\"1\"><b>x</b><c/></a>");
      finished = true;
    } catch (const std::logic_error&) {
      ++cancelled;
    }
  }
  host = usual;
  EXPECT_GT(cancelled, 15);
  EXPECT_EQ(xmlStructuredError, outer);
  xmlSetStructuredErrorFunc(nullptr, nullptr);
}

}  // namespace
}  // namespace xmlrox
