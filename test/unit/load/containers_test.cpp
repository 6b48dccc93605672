#include "read_checks.hpp"
#include "support/random_xml.hpp"

namespace xmlrox {
namespace {

using namespace std::string_literals;
using test::archived;
using test::compressed;

constexpr std::array<const char*, 4> kFilters = {"gzip", "bzip2", "xz", "zstd"};

std::string large_document() {
  test::Random random(1);
  std::string text = "<r>";
  while (text.size() < 300'000) {
    text += "<n>" + std::to_string(random.below(1'000'000'000)) + "</n>";
  }
  return text + "</r>";
}

ReadOptions including(std::vector<std::string> patterns) {
  ReadOptions options;
  options.include = std::move(patterns);
  return options;
}

TEST(Containers, UndoesEachCompression) {
  const std::string text = large_document();
  for (const char* filter : kFilters) {
    SCOPED_TRACE(filter);
    EXPECT_TRUE(rows_of(compressed(filter, text)) == Lines{"f: " + text});
    EXPECT_EQ(rows_of(compressed(filter, "<a>") + compressed(filter, "</a>")), Lines{"f: <a/>"});
    EXPECT_EQ(rows_of(compressed(filter, compressed(filter, "<a/>"))), Lines{"f: <a/>"});
    EXPECT_EQ(rows_of(compressed(filter, "\xFF\xFE<\0a\0/\0>\0"s)), Lines{"f: <a/>"});
    EXPECT_TRUE(ends_with_error(rows_of(compressed(filter, "")), "is empty"));
  }
}

TEST(Containers, IgnoresWhatFollowsGzip) {
  for (const std::string& padding : {"\r\n"s, "\0\0\0"s, "junk"s, "\x1F"s}) {
    EXPECT_EQ(rows_of(compressed("gzip", "<a/>") + padding), Lines{"f: <a/>"});
  }
}

TEST(Containers, NamesMembersByTheirPaths) {
  for (const char* format : {"zip", "ustar", "pax", "gnutar"}) {
    SCOPED_TRACE(format);
    const std::string archive = archived(format, {{"in/", ""},
                                                  {"./in/b.XML", "<b/>"},
                                                  {"readme.txt", "no XML"},
                                                  {"__MACOSX/._b.xml", "\0\x05\x16\x07..."s},
                                                  {"größe.xml", "<c/><d/>"},
                                                  {"e.xml.xz", compressed("xz", "<e/>")}});
    const Lines expected = {"f/in/b.XML: <b/>", "f/größe.xml#1: <c/>", "f/größe.xml#2: <d/>",
                            "f/e.xml.xz: <e/>"};
    const test::ReadResult result = test::read_documents(archive);
    EXPECT_EQ(result.rows, expected);
    EXPECT_EQ(result.passed_over, 2);
    for (const char* filter : kFilters) {
      EXPECT_EQ(rows_of(compressed(filter, archive)), expected) << filter;
    }
  }
  EXPECT_EQ(rows_of(archived("gnutar", {{"caf\xE9.xml", "<a/>"}})), Lines{"f/caf%E9.xml: <a/>"});
  EXPECT_EQ(rows_of(archived("zip", {})), Lines{});
}

TEST(Containers, ChoosesMembersByPattern) {
  const std::string inner = archived("zip", {{"c.osm", "<c/>"}, {"d.xml", "<d/>"}});
  const std::string archive =
      archived("zip", {{"x/a.osm", "<a/>"}, {"y/b.camt", "<b/>"}, {"in.zip", inner}});
  EXPECT_EQ(rows_of(archive), Lines{"f/in.zip/d.xml: <d/>"});
  EXPECT_EQ(rows_of(archive, including({"*.zip"})), Lines{"f/in.zip/d.xml: <d/>"});
  EXPECT_EQ(rows_of(archive, including({"*.OSM"})),
            (Lines{"f/x/a.osm: <a/>", "f/in.zip/c.osm: <c/>"}));
  EXPECT_EQ(rows_of(archive, including({"y/*", "a.*"})),
            (Lines{"f/x/a.osm: <a/>", "f/y/b.camt: <b/>"}));
}

TEST(Containers, RefusesDamage) {
  const std::string text = large_document();
  std::vector<std::string> files = {archived("zip", {{"a.xml", text}}),
                                    compressed("gzip", archived("ustar", {{"a.xml", text}}))};
  for (const char* filter : kFilters) {
    files.push_back(compressed(filter, text));
  }
  for (std::string& file : files) {
    SCOPED_TRACE(&file - files.data());
    EXPECT_TRUE(ends_with_error(rows_of(file.substr(0, file.size() / 2)), "data ends too early"));
    file[file.size() / 2] ^= 0x55;
    const bool may_lack_sum = &file == &files.back();  // zstd
    EXPECT_TRUE(may_lack_sum || ends_with_error(rows_of(file), ""));
  }
  std::string wrong_sum = compressed("gzip", archived("ustar", {{"a.xml", "<a/>"}}));
  wrong_sum[wrong_sum.size() - 6] ^= 1;
  EXPECT_TRUE(ends_with_error(rows_of(wrong_sum), "gzip data is damaged"));
  EXPECT_TRUE(ends_with_error(rows_of("7z\xBC\xAF\x27\x1C"), "7z archives are not read"));
}

TEST(Containers, SkipsOnlyTheBadMember) {
  const std::string archive = archived("zip", {{"a.xml", "<a>"},
                                               {"b.xml.gz", "\x1F\x8B????????????"},
                                               {"c.zip", "PK\x03\x04"},
                                               {"d.xml", "<d/>"}});
  const Lines rows = rows_of(archive, skipping_errors());
  ASSERT_EQ(rows.size(), 4U);
  EXPECT_TRUE(rows[0].starts_with("f/a.xml! 1:")) << rows[0];
  EXPECT_TRUE(rows[1].starts_with("f/b.xml.gz! 0:0 the gzip data is damaged")) << rows[1];
  EXPECT_TRUE(rows[2].starts_with("f/c.zip! 0:0 the zip data")) << rows[2];
  EXPECT_EQ(rows[3], "f/d.xml: <d/>");
}

TEST(Containers, LimitsExpansionAtEveryLevel) {
  const std::string megabyte = compressed("gzip", std::string(std::size_t{1} << 20, ' '));
  const std::string bomb = compressed("gzip", "<a/>") + times(megabyte, 100);
  EXPECT_TRUE(ends_with_error(rows_of(compressed("xz", bomb)), "expands more than 200 times"));

  std::vector<std::pair<std::string, std::string>> members(
      20, {"a.xml.gz", compressed("gzip", "<a/>") + times(megabyte, 5)});
  const Lines rows = rows_of(compressed("xz", archived("ustar", members)));
  EXPECT_LT(rows.size(), 10U);
  EXPECT_TRUE(ends_with_error(rows, "expands more than 200 times"));

  std::string nested = "<a/>";
  for (std::size_t depth = 0; depth < kMaxContainerDepth; ++depth) {
    nested = compressed(kFilters.at(depth % 2), nested);
  }
  EXPECT_EQ(rows_of(nested), Lines{"f: <a/>"});
  EXPECT_TRUE(ends_with_error(rows_of(compressed("zstd", nested)), "nested more than 8 deep"));
}

TEST(SeveralDocuments, AreNumbered) {
  const std::string declaration = "<?xml version='1.0'?>";
  for (const std::string& between :
       {""s, "\r\n"s, declaration, "\n\uFEFF" + declaration, "\n<!DOCTYPE b [<!ELEMENT b ANY>]>"s,
        std::string(100'000, '\n') + declaration}) {
    EXPECT_EQ(rows_of("<a/>" + between + "<b/>"), (Lines{"f#1: <a/>", "f#2: <b/>"}));
  }
  EXPECT_EQ(rows_of("<a><![CDATA[" + declaration + "]]></a><!--c-->"),
            Lines{"f: <a>&lt;?xml version='1.0'?&gt;</a><!--c-->"});
}

TEST(SeveralDocuments, HaveDtdsOfTheirOwn) {
  std::string file;
  Lines expected;
  for (int i = 1; i <= 1500; ++i) {
    const std::string number = std::to_string(i);
    file += "<?xml version='1.0'?>\r\n<!DOCTYPE a [<!ENTITY e '" + number +
            "'>]>\r\n<a>&e;\r\n</a>\r\n";
    expected.push_back("f#" + number + ": <a>" + std::to_string(i) + "\n</a>");
  }
  expected.emplace_back("f! 6001:7 entity \"&e;\" is not defined");
  EXPECT_EQ(rows_of(file + "<a>&e;</a>"), expected);
}

TEST(SeveralDocuments, HideNoFault) {
  EXPECT_EQ(rows_of("<a/>\n <b></c>").back(), "f! 2:9 end tag </c> does not match start tag <b>");
  EXPECT_EQ(rows_of("<a/><?xml version='1.0'?><b></c>").back(),
            "f! 1:33 end tag </c> does not match start tag <b>");
  EXPECT_TRUE(ends_with_error(rows_of("<a/><b/></a>"), "extra content"));
  EXPECT_TRUE(ends_with_error(rows_of("<a/>text<b/>"), "extra content"));
  EXPECT_TRUE(ends_with_error(rows_of("<a/><b>"), "ends before element <b>"));
  EXPECT_TRUE(ends_with_error(rows_of("<a/><?xml version='1.0' encoding='latin1'?><b/>"),
                              "a document in latin1 follows one in UTF-8"));
}

TEST(SeveralDocuments, ShareOneLimitOnEntities) {
  const std::string one = "<!DOCTYPE a [<!ENTITY e '" + std::string(1000, 'x') + "'>]><a>" +
                          times("&e;", 1000) + "</a>";
  EXPECT_TRUE(ends_with_error(rows_of(times(one, 20)), "entity expansion"));
}

}  // namespace
}  // namespace xmlrox
