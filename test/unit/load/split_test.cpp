#include "read_checks.hpp"
#include "shred/xml_value.hpp"
#include "support/random_xml.hpp"
#include "xdm/canonical.hpp"

namespace xmlrox {
namespace {

ReadOptions splitting(std::string path, std::optional<std::string> key = {}) {
  ReadOptions options;
  options.split = std::move(path);
  options.key = std::move(key);
  return options;
}

TEST(Split, MatchesPathsOfNames) {
  const std::string feed = "<f xmlns:p='u'><a><b>1</b></a><p:b>2<b/></p:b><c/></f>";
  const auto local_names = [&](const char* path) {
    std::string names;
    for (const std::string& row : rows_of(feed, splitting(path))) {
      const std::size_t begin = row.find('<') + 1;
      names += row.substr(begin, row.find(' ', begin) - begin) + ' ';
    }
    return names;
  };
  EXPECT_EQ(local_names("/f/*"), "a p:b c ");
  EXPECT_EQ(local_names("/*"), "f ");
  EXPECT_EQ(local_names("//b"), "b p:b ");
  EXPECT_EQ(local_names("/f//*:b"), "b p:b ");
  EXPECT_EQ(local_names("//p:*"), "p:b ");
  EXPECT_EQ(local_names("//Q{u}b"), "p:b ");
  EXPECT_EQ(local_names("/f/Q{}*"), "a c ");
  EXPECT_EQ(local_names(" /f/c | //a/b "), "b c ");
  EXPECT_EQ(local_names("/a"), "");
  for (const char* path : {"", "b", "/", "/f/", "//b[1]", "/f/@id", "/f/text()", "/f|", "/Q{u"}) {
    EXPECT_TRUE(ends_with_error(rows_of(feed, splitting(path)), "is not a path of names")) << path;
  }
  EXPECT_TRUE(ends_with_error(rows_of(feed, splitting(times("/a", 65))), "more than 64 steps"));
}

TEST(Split, GivesEachRecordTheNamespacesInScope) {
  EXPECT_EQ(rows_of("<f xmlns='d' xmlns:p='1'><g xmlns:p='2'><r k='p:x'/></g>"
                    "<r xmlns:p='3'/><g xmlns=''><r/></g></f><r/>",
                    splitting("//r")),
            (Lines{R"(f#1: <r xmlns="d" xmlns:p="2" k="p:x"/>)",
                   R"(f#2: <r xmlns:p="3" xmlns="d"/>)", R"(f#3: <r xmlns:p="1"/>)", "f#4: <r/>"}));
  std::string tag = "<f";
  for (std::size_t i = 0; i <= kMaxInheritedNamespaces; ++i) {
    tag += " xmlns:p" + std::to_string(i) + "='u'";
  }
  EXPECT_TRUE(ends_with_error(rows_of(tag + "><r/></f>", splitting("//r")), "around a record"));
}

TEST(Split, NamesRecordsByTheirKeys) {
  const std::string feed =
      "<f xmlns='d' xmlns:p='u'><r id='a'><p:n> 1 </p:n></r><r id='b'><p:n>2</p:n><n>3</n></r></f>";
  const auto uris = [&](const char* key) {
    std::string all;
    for (const std::string& row : rows_of(feed, skipping_errors(splitting("//r", key)))) {
      all += row.substr(0, row.find_first_of(":!") + 1);
    }
    return all;
  };
  EXPECT_EQ(uris("@id"), "a:b:");
  EXPECT_EQ(uris("/r/@id"), "a:b:");
  EXPECT_EQ(uris("p:n"), "1:2:");
  EXPECT_EQ(uris("n"), "1:f#2!");
  EXPECT_EQ(uris("n[2]"), "f#1!3:");
  EXPECT_EQ(uris("string-join((@id, n), '-')"), "a- 1:b-2-3:");
  EXPECT_EQ(uris("xs:integer(@id)"), "f#1!f#2!");
  EXPECT_TRUE(ends_with_error(rows_of(feed, splitting("//r", "@no")), "has no value in a record"));
  EXPECT_TRUE(ends_with_error(rows_of(feed, splitting("//r", "@id[")), "in the key option"));
  EXPECT_TRUE(ends_with_error(rows_of(feed, splitting("//r", "doc('x')")), "cannot use"));
}

TEST(Split, KeepsTheRecordsBeforeAFault) {
  EXPECT_EQ(rows_of("<f><r/><r><x></r></f>", skipping_errors(splitting("//r"))),
            (Lines{"f#1: <r/>", "f! 1:18 end tag </r> does not match start tag <x>"}));
}

TEST(Split, APauseChangesNothing) {
  const std::string record =
      "<p:r k='&e;'> <s>&e;é\r\n</s> <u:v/> </p:r>\r\n<!--c-->&two;<g xml:space='preserve'><p:r> "
      "</p:r></g>";
  const std::string feed =
      "<?xml version='1.0'?><!--c--><!DOCTYPE f [<!ENTITY e 'x'><!ENTITY two '<p:r/><p:r/>'>"
      "<!ATTLIST s d CDATA 'v'>]>\n<f xmlns:p='a&amp;&#10;\"b'><u:é>" +
      times(record, 400) + "<p:r></f>";
  ReadOptions options = splitting("//r");
  options.repair = options.parse.strip_whitespace = true;
  const test::ReadResult paused = test::read_documents(feed, options, true);
  EXPECT_GT(paused.reads, 10);
  EXPECT_EQ(paused.rows.size(), 1601U);
  EXPECT_TRUE(ends_with_error(paused.rows, "802:"));
  EXPECT_EQ(paused.rows, rows_of(feed, options));

  options.parse.dtd = "<!ENTITY e 'y'>";
  const std::string plain = "<f>" + times("<r>&e;</r>", 500) + "</f>";
  EXPECT_GT(test::read_documents(plain, options, true).reads, 5);
  EXPECT_EQ(test::read_documents(plain, options, true).rows, rows_of(plain, options));
}

TEST(Split, APauseKeepsTheLimitOnEntities) {
  const std::string feed = "<!DOCTYPE f [<!ENTITY a '" + std::string(100, 'x') + "'><!ENTITY e '" +
                           times("&a;", 50) + "'>]><f>" + times("<r>&e;</r>", 5000) + "</f>";
  const test::ReadResult result = test::read_documents(feed, splitting("//r"), true);
  EXPECT_GT(result.reads, 1);
  EXPECT_TRUE(ends_with_error(result.rows, "entity expansion"));
}

TEST(Split, GivesTheOutermostMatchesOfRandomDocuments) {
  const test::SeedRange seeds = test::seed_range(100);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    test::Random random(seed);
    const std::string xml = test::random_document(random, 200);
    const std::string name = random.pick({"a", "b", "c"});
    MemoryTree whole;
    parse_xml(xml, "", {}, whole);
    Lines expected;
    for (Pre pre = 0; pre < whole.node_count(); ++pre) {
      if (const NodeInfo node = whole.node(pre);
          node.kind == NodeKind::Element && node.name->local == name) {
        expected.push_back(canonical_xml(whole, pre));
        pre = node.last;
      }
    }
    Lines records = test::read_documents(xml, splitting("//" + name), true).rows;
    for (std::string& record : records) {
      MemoryTree tree;
      parse_xml_value(record.substr(record.find('<')), tree);
      record = canonical_xml(tree, 0);
    }
    EXPECT_EQ(records, expected) << seed;
  }
}

}  // namespace
}  // namespace xmlrox
