#include <gtest/gtest.h>

#include "schema/document_validator.hpp"
#include "schema/schema_cache.hpp"
#include "shred/xml_value.hpp"
#include "support/fixed_resources.hpp"
#include "support/random_xml.hpp"
#include "support/work_budget.hpp"

namespace xmlrox::test {
namespace {

constexpr std::string_view kNamespace = " xmlns='http://purl.oclc.org/dsdl/schematron'";

std::string schema_of(const std::string& attributes, const std::string& content) {
  return "<schema" + std::string(kNamespace) + ' ' + attributes + '>' + content + "</schema>";
}

std::string rule_of(const std::string& context, const std::string& content) {
  return "<pattern><rule context=\"" + context + "\">" + content + "</rule></pattern>";
}

// A line for each finding, or the error.
std::string findings_of(const std::string& schema, const std::string& xml,
                        std::map<std::string, std::string> others = {},
                        const std::string& phase = "") {
  others["rules/main.sch"] = schema;
  FixedResources resources(std::move(others));
  try {
    const Schemas schemas = {find_schema(resources, "r/rules/main.sch" + phase)};
    DocumentValidator validator(schemas, resources, Wanted::AllFindings);
    parse_xml_value(xml, validator);
    std::string lines;
    for (const Finding& finding : validator.finish()) {
      lines += finding.location + ' ' + finding.rule + ' ' + finding.severity + ' ' +
               finding.message + '\n';
    }
    return lines;
  } catch (const Error& error) {
    return error.message;
  }
}

TEST(Schematron, ANodeFiresTheFirstRuleOfEachPattern) {
  const std::string schema = schema_of("", R"x(
    <pattern><rule context="a[@k] | /r/b"><report test="1">first <name/></report></rule>
             <rule context="a"><report test="1">second</report></rule></pattern>
    <pattern><rule context="@k | / | text()"><report test="1" role="INFO"><emph>other</emph></report></rule></pattern>)x");
  EXPECT_EQ(
      findings_of(schema, "<r><a/><b><b/></b>t<a k='|'/></r>"),
      "/  info other\n/r/a[1]  error second\n/r/b[1]  error first b\n/r/text()[1]  info other\n"
      "/r/a[2]  error first a\n/r/a[2]/@k  info other\n");
}

TEST(Schematron, EachBindingHasItsOwnMeaning) {
  const std::string rule = rule_of(
      "r",
      R"(<assert id="t" test="a > '10'"><value-of select="a"/>, <value-of select="1 div 4"/> <value-of select="'&amp;'"/></assert>)");
  EXPECT_EQ(findings_of(schema_of("", rule), "<r><a>9</a><a>2</a></r>"), "/r t error 9, 0.25 &\n");
  EXPECT_EQ(findings_of(schema_of("queryBinding='xslt2'", rule), "<r><a>9</a></r>"), "");
  EXPECT_EQ(findings_of(schema_of("queryBinding='xslt2'", rule), "<r><a>0</a><a>1</a></r>"),
            "/r t error 0 1, 0.25 &\n");
}

TEST(Schematron, VariablesPhasesAndSubjects) {
  const std::string schema = schema_of("defaultPhase='low'", R"x(
    <let name="limit" value="/r/@limit"/>
    <phase id="low"><let name="extra" value="0"/><active pattern="p"/></phase>
    <phase id="high"><let name="extra" value="5"/><active pattern="p"/><active pattern="q"/></phase>
    <pattern id="p"><let name="limit" value="$limit + $extra"/><rule context="a" flag="warning">
      <let name="own" value="@n"/>
      <assert test="$own &lt;= $limit" subject="@n">over <value-of select="$limit"/></assert>
      <assert test="//b[@n = current()/@n]" flag="fatal">no <name path="../*[last()]"/></assert></rule></pattern>
    <pattern id="q"><rule context="b"><assert test="false()"/></rule></pattern>)x");
  const std::string xml = "<r limit='2'><a n='1'/><a n='4'/><b n='4'/></r>";
  EXPECT_EQ(findings_of(schema, xml), "/r/a[1]  fatal no b\n/r/a[2]/@n  warning over 2\n");
  EXPECT_EQ(findings_of(schema, xml, {}, "#high"),
            "/r/a[1]  fatal no b\n/r/b[1]  error The test \"false()\" is false.\n");
  EXPECT_EQ(findings_of(schema, xml, {}, "#none"),
            R"("r/rules/main.sch" is no usable schema: it has no phase "none")");
}

TEST(Schematron, IncludesAndAbstractParts) {
  const std::string ns(kNamespace);
  const std::string schema =
      schema_of("queryBinding='xslt2'", R"(<include href="parts/all.sch#sized"/>
    <pattern is-a="sized"><param name="it" value="a"/><param name="it-size" value="2"/></pattern>)");
  const std::map<std::string, std::string> parts = {
      {"rules/parts/all.sch", schema_of("", R"(<pattern abstract="true" id="sized">
         <rule abstract="true" id="named"><assert test="@k = doc('../codes.xml')//k">unknown</assert></rule>
         <rule context="$it"><extends rule="named"/><extends href="more.sch"/><assert test="count(*) = $it-size">size</assert></rule></pattern>)")},
      {"rules/parts/more.sch", "<rule" + ns + "><assert test='@id'>no id</assert></rule>"},
      {"codes.xml", "<ks><k>x</k></ks>"}};
  EXPECT_EQ(findings_of(schema, "<r><a k='x' id='1'><b/><b/></a><a/></r>", parts),
            "/r/a[2]  error unknown\n/r/a[2]  error no id\n/r/a[2]  error size\n");
}

TEST(Schematron, AFailingExpressionIsAFindingOnlyWhereItIsUsed) {
  const std::string schema =
      schema_of("queryBinding='xslt2'", rule_of("a", R"x(<let name="n" value="xs:int(.)"/>
    <assert id="uses" test="$n > 0" flag="warning"/><assert id="ignores" test="true()"/>)x"));
  const std::string lines = findings_of(schema, "<r><a>1</a><a>x</a></r>");
  EXPECT_TRUE(lines.starts_with("/r/a[2] uses error The test cannot be evaluated: FORG0001"))
      << lines;
  EXPECT_EQ(std::ranges::count(lines, '\n'), 1);
}

TEST(Schematron, BadSchemasAreRefusedWithTheirCause) {
  std::string doubling = "<pattern><rule abstract='true' id='r0'><assert test='1'/></rule>";
  for (int level = 1; level < 60; ++level) {
    const std::string inner = "<extends rule='r" + std::to_string(level - 1) + "'/>";
    doubling +=
        "<rule abstract='true' id='r" + std::to_string(level) + "'>" + inner + inner + "</rule>";
  }
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"<include href='main.sch'/>", "includes or extends itself"},
      {"<include href='gone.sch'/>", "refers to \"rules/gone.sch\""},
      {"<pattern is-a='gone'/>", "no abstract pattern \"gone\""},
      {rule_of("a", "<assert id='x' test='1) or (2'/>"), "the test of x, \"1) or (2\": XPST0003"},
      {rule_of("a", "<assert test='key(1, 2)'/>"), "has no function key()"},
      {doubling + "<rule context='a'><extends rule='r59'/></rule></pattern>",
       "expands to more than"},
  };
  for (const auto& [content, cause] : cases) {
    const std::string error = findings_of(schema_of("", content), "<a/>");
    EXPECT_NE(error.find(cause), std::string::npos) << error;
  }
}

// position() keeps a test from being run on many nodes at once.
TEST(Schematron, ManyNodesAtOnceGiveWhatEachGivesAlone) {
  const auto schema = [](const char* binding, const std::string& suffix) {
    std::string assertions = "<let name='own' value='name()'/>";
    for (const char* test : {"@* or text()", "count(*) = count(//*[name() = $own])", "2",
                             "//*[name() = name(current()/..)]/@*", ". = //@*", "number(.) > 1"}) {
      assertions += "<assert test=\"(" + std::string(test) + ')' + suffix + "\">a</assert>";
      assertions += "<report test=\"(" + std::string(test) + ')' + suffix + "\">r</report>";
    }
    return schema_of(binding, rule_of("*", assertions));
  };
  const SeedRange seeds = seed_range(6);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    Random random(seed);
    std::string xml = random_document(random, 150);
    if (seed % 3 == 0) {  // so large that it becomes a segment
      for (int comment = 0; comment < 5000; ++comment) {
        xml += "<!---->";
      }
    }
    for (const char* binding : {"", "queryBinding='xslt2'"}) {
      const std::string alone = findings_of(schema(binding, " and position() = 1"), xml);
      ASSERT_GT(std::ranges::count(alone, '\n'), 32) << alone;
      EXPECT_EQ(findings_of(schema(binding, ""), xml), alone) << xml;
    }
  }
}

// No guard sees through string().
TEST(Schematron, AGuardSkipsOnlyWhatWouldGiveNoFinding) {
  const SeedRange seeds = seed_range(30);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    Random random(seed);
    const std::string xml = random_document(random, 2 + random.below(12));
    std::string guarded;
    std::string unguarded;
    for (int turn = 0; turn < 40; ++turn) {
      const auto path = [&] {
        return std::string(random.pick({"", "//", "../", "(a | b)/", "*/", "/*/"})) +
               random.pick(
                   {"a", "b", "c", "a/b", "c[a]", "b[not(c)]", "b/@x", "@y", "a//c", "b/.."});
      };
      const auto test = [&]() -> std::string {
        const std::array<std::string, 4> forms = {
            path(), "not(" + path() + ')', path() + " | " + path(),
            "count(" + path() + ')' + random.pick({" = 0", " > 0", " &lt;= 1", " != 1", " >= 0"})};
        return forms.at(random.below(forms.size()));
      };
      const std::string whole = test() + random.pick({" and ", " or "}) + test();
      const std::string kind = random.pick({"assert", "report"});
      const auto assertion = [&](const std::string& text) {
        return '<' + kind + " test=\"" + text + "\">" + std::to_string(turn) + "</" + kind + '>';
      };
      guarded += assertion(whole);
      unguarded += assertion("string-length(string(" + whole + ")) = 4");
    }
    for (const char* binding : {"", "queryBinding='xslt2'"}) {
      const std::string expected = findings_of(schema_of(binding, rule_of("*", unguarded)), xml);
      ASSERT_TRUE(expected.starts_with('/')) << expected;
      EXPECT_EQ(findings_of(schema_of(binding, rule_of("*", guarded)), xml), expected) << xml;
    }
  }
}

TEST(Schematron, AReferenceToOtherNodesIsAJoin) {
  constexpr int kItems = 5000;
  std::string xml = "<r>";
  for (int item = 0; item < kItems; ++item) {
    xml += "<a to='" + std::to_string(item + 1) + "'/><b id='" + std::to_string(item) + "'/>";
  }
  for (const std::string& schema :
       {schema_of("", rule_of("a", "<assert test='@to = //b/@id'>x</assert>")),
        schema_of("queryBinding='xslt2'",
                  rule_of("a", "<assert test='//b[@id = current()/@to]'>x</assert>"))}) {
    const WorkBudget budget(200 * kItems);
    EXPECT_EQ(findings_of(schema, xml + "</r>"), "/r/a[5000]  error x\n");
  }
}

}  // namespace
}  // namespace xmlrox::test
