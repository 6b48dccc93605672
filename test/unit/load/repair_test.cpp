#include "read_checks.hpp"
#include "support/random_xml.hpp"

namespace xmlrox {
namespace {

using namespace std::string_literals;

ReadOptions repairing() {
  ReadOptions options;
  options.repair = true;
  return options;
}

struct RepairCase {
  std::string input;
  std::string expected;
};

// Each is refused without the option, and has only repairs whose report begins with `action`.
void expect_repairs(std::string_view action, const std::vector<RepairCase>& cases) {
  for (const RepairCase& each : cases) {
    SCOPED_TRACE(each.input.substr(0, 200));
    EXPECT_TRUE(ends_with_error(rows_of(each.input), ""));
    const test::ReadResult result = test::read_documents(each.input, repairing());
    EXPECT_EQ(result.rows, Lines{"f: " + each.expected});
    ASSERT_EQ(result.repairs.size(), 1U);
    EXPECT_TRUE(result.repairs.front().starts_with(action)) << result.repairs.front();
  }
}

std::string declaring(const std::string& encoding) {
  return "<?xml version='1.0' encoding='" + encoding + "'?>";
}

TEST(Repair, DropsForbiddenCharacters) {
  expect_repairs("dropped a character",
                 {{"<a k='1\x01'>x\0y\x1F<!--\x02--><![CDATA[\x03]]><?p \x04?></a>"s,
                   "<a k=\"1\">xy<!----><?p?></a>"},
                  {"<a>one\vtwo&#12;three</a>", "<a>one two three</a>"},
                  {"<a>&#0;&#x1;&#xFFFF;&#x110000;&#99999999999;\xEF\xBF\xBE&#9;</a>", "<a>\t</a>"},
                  {"<a>&#xD83D;x&#xDE00;\xED\xA0\x80</a>", "<a>x</a>"}});
}

TEST(Repair, JoinsSurrogatePairs) {
  expect_repairs("joined", {{"<a k='&#55357;&#56832;'>&#xd83d;&#xDE00;</a>", "<a k=\"😀\">😀</a>"},
                            {"<a>\xED\xA0\xBD\xED\xB8\x80</a>", "<a>😀</a>"}});
}

TEST(Repair, EscapesAmpersandsOnlyWhereTheyAreMarkup) {
  expect_repairs("escaped",
                 {{"<a k='?x=1&copy=2'>AT&T && &#; &#x; &;&</a>",
                   "<a k=\"?x=1&amp;copy=2\">AT&amp;T &amp;&amp; &amp;#; &amp;#x; &amp;;&amp;</a>"},
                  {"<a>&unknown;<![CDATA[&]]]><!--&--><?p &?>&lt;</a>",
                   "<a>&amp;unknown;&amp;]<!--&--><?p &?>&lt;</a>"}});
}

TEST(Repair, ReplacesEntitiesOfHtmlUnlessTheyAreDeclared) {
  expect_repairs("replaced",
                 {{"<a k='&eacute;&QUOT;'>&nbsp;&check;&nvlt;&AElig;&zwnj;</a>",
                   "<a k=\"é&quot;\">\u00A0✓&lt;\u20D2Æ\u200C</a>"},
                  {"<!DOCTYPE a [<!ENTITY copy 'mine'>]><a>&copy;&reg;</a>", "<a>mine®</a>"},
                  {"<!DOCTYPE a SYSTEM 'absent.dtd'><a>&mdash;</a>", "<a>—</a>"}});
  ReadOptions options = repairing();
  options.parse.dtd = "<!ENTITY copy 'mine'>";
  EXPECT_EQ(rows_of("<a>&copy;&reg;</a>", options), Lines{"f: <a>mine®</a>"});
}

TEST(Repair, DeclaresPrefixes) {
  expect_repairs(
      "declared",
      {{"<p:a q:k='1' r:k='2'><p:b/></p:a>",
        R"(<p:a xmlns:p="urn:undeclared:p" xmlns:q="urn:undeclared:q" xmlns:r="urn:undeclared:r")"
        R"( q:k="1" r:k="2"><p:b/></p:a>)"},
       {"<a><b xsi:nil='true'/><p:c xmlns:p='u'/></a>",
        R"(<a><b xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/>)"
        R"(<p:c xmlns:p="u"/></a>)"},
       {"<a>" + times("<p:b/>", 300) + "</a>",
        "<a>" + times(R"(<p:b xmlns:p="urn:undeclared:p"/>)", 300) + "</a>"}});
}

TEST(Repair, DropsTextAroundTheDocument) {
  const std::string document = declaring("UTF-8") + "<a/>";
  expect_repairs("dropped text before",
                 {{"INFO <main> a & b\n" + document, "<a/>"},
                  {"HTTP/1.1 200 OK\r\nLink: <http://host/>\r\n\r\n" + document, "<a/>"},
                  {"<!-- licence -->\n" + document, "<a/>"},
                  {"\0\0\x01<a/>"s, "<a/>"},
                  {"log\n" + declaring("Shift_JIS") + "<a>\x93\xFA</a>", "<a>日</a>"}});
  expect_repairs("dropped text after",
                 {{"<a/>\0\0\0"s, "<a/>"},
                  {"<a k='/>'><a>></a><ab/></a >\x1A", R"(<a k="/&gt;"><a>&gt;</a><ab/></a>)"},
                  {"<a/>" + std::string(200'000, '\xFF') + "& more", "<a/>"}});
  EXPECT_EQ(rows_of("<br />\n<b>Warning</b>: no such index<br />\n" + document, repairing()),
            Lines{"f: <a/>"});
  EXPECT_EQ(rows_of("10:01 <e>1</e>\n10:02 " + document, repairing()),
            (Lines{"f#1: <e>1</e>", "f#2: <a/>"}));
}

TEST(Repair, KeepsTheSoundPartOfABrokenDtd) {
  const auto with_dtd = [](const std::string& declarations) {
    return "<!DOCTYPE a [<!ENTITY e '<b>]></b>'>" + declarations +
           "<!ATTLIST a k CDATA 'v'>]><a>&e;</a>";
  };
  const std::string expected = "<a k=\"v\"><b>]&gt;</b></a>";
  expect_repairs("dropped the broken part",
                 {{with_dtd("<!ATTLIST b c CDATA #REQUIRED\n<!ELEMENT b ANY>"), expected},
                  {with_dtd("<!ELEMENT b (c,,d)><!-- <!ENTITY x 'y'> -->>"), expected},
                  {with_dtd("<!ATTLIST b c CDATA \"open>"), expected},
                  {with_dtd("<!ENTITY x \"open>"), expected},
                  {with_dtd("<!ENTITY % p SYSTEM 'absent'>%p;"), expected},
                  {with_dtd(times("<!ELEMENT b ANY>", 10'000) + "?"), expected},
                  {"<!DOCTYPE a [<!ATTLIST a k CDATA #IMPLIED]><a/>", "<a/>"},
                  {"<!DOCTYPE a PUBLIC 'no system'><a/>", "<a/>"}});
}

TEST(Repair, DecodesStrayBytesAsTheLabelSuggests) {
  expect_repairs("decoded",
                 {{"<a k='\x80'>caf\xE9 é \x93x\x94\x81</a>", "<a k=\"€\">café é “x”\uFFFD</a>"},
                  {declaring("gb2312") + "<a>\xD6\xD0\x81\x40</a>", "<a>中丂</a>"},
                  {declaring("Shift_JIS") + "<a>\x87\x40</a>", "<a>①</a>"},
                  {declaring("US-ASCII") + "<a>é</a>", "<a>é</a>"},
                  {declaring("windows-1251") + "<a>\xE4\x98</a>", "<a>д\uFFFD</a>"}});
  EXPECT_TRUE(ends_with_error(rows_of("<a>\xEF\xF0\xE8\xE2\xE5\xF2</a>", repairing()),
                              "the bytes are not valid UTF-8"));
}

TEST(Repair, NeverGuessesAtStructure) {
  for (const char* text : {"<a><b>x", "<a><b></a></b>", "<a>1 < 2</a>", "x</b></a>", "<a/></a>",
                           "<a k=1/>", "<a><?xml version='1.0'?><b/></a>", "<a><!--", "plain text",
                           "<!DOCTYPE a [<!ELEMENT a", "<a/><", "<a k='1' k='2'/>"}) {
    EXPECT_TRUE(ends_with_error(rows_of(text, repairing()), "")) << text;
  }
}

TEST(Repair, ReportsCountsAndFirstPlaces) {
  const std::string text = "log\n<a>\n é&&" + times("\n", 70'000) + "é&nbsp;&</a>";
  EXPECT_EQ(test::read_documents(text, repairing()).repairs,
            (Lines{R"(dropped text before the document 1 time, in "f" at line 1, column 1)",
                   R"(escaped a bare "&" 3 times, first in "f" at line 3, column 3)",
                   R"(replaced an entity of HTML 1 time, in "f" at line 70003, column 2)"}));
  EXPECT_TRUE(
      ends_with_error(rows_of("log\n\n<!DOCTYPE a [\n?\n]>\n<a>\n</b>", repairing()), "7:"));
}

TEST(Repair, IsTheSameAtEveryOffset) {
  const std::string unit = "<a>&#xD83D;&#xDE00;&eacute;é\xE9&<![CDATA[&]]><!--&--></a>";
  const std::string mended = "<a>😀ééé&amp;&amp;<!--&--></a>";
  for (std::size_t shift = 0; shift < unit.size(); shift += 3) {
    const std::string start = "<a>" + std::string(shift + 1, 'x');
    EXPECT_TRUE(rows_of(start + times(unit, 1500) + "</a>.", repairing()) ==
                Lines{"f: " + start + times(mended, 1500) + "</a>"});
  }
}

TEST(Repair, LeavesSoundDocumentsAlone) {
  const test::SeedRange seeds = test::seed_range(100);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    test::Random random(seed);
    const std::string xml = test::random_document(random, 100);
    const test::ReadResult result = test::read_documents(xml, repairing());
    EXPECT_EQ(result.rows, rows_of(xml));
    EXPECT_EQ(result.repairs, Lines{});
  }
}

}  // namespace
}  // namespace xmlrox
