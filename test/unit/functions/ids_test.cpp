#include <gtest/gtest.h>

#include "support/queries.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

constexpr const char* kIdDtd =
    "<!DOCTYPE r [<!ATTLIST a k ID #IMPLIED to IDREFS #IMPLIED><!ATTLIST p:b p:k ID #IMPLIED>"
    "<!ATTLIST c k CDATA #IMPLIED><!ATTLIST c k ID #IMPLIED>]>";

std::string document_with_ids(const char* dtd, const std::string& more) {
  return dtd + ("<r xmlns:p='u'><c k='x'>plain</c><a k=' x ' to='y z'>1</a><p:b p:k='y'>2</p:b>"
                "<a k='x' to='x'>twin</a><a k='v' xml:id='z'>3</a>" +
                more + "</r>");
}

std::string many_ids() {
  std::string text;
  for (int i = 0; i < 600; ++i) {
    text += "<a k='n" + std::to_string(i) + "'>" + std::to_string(i) + "</a>";
  }
  return text;
}

TEST(Ids, AreTheSameInMemoryScannedAndIndexed) {
  for (const std::string& more : {std::string(), many_ids()}) {
    const std::string text = document_with_ids(kIdDtd, more);
    const auto collection = test::make_collection({text}, test::tiny_layout());
    for (const Source& source : {test::parsed_source(text), Source{collection.get(), {}, {}}}) {
      test::expect_answers({{"/id(('z y', 'x', 'absent'))", "1|2|3"},
                            {"/id('v z')", "3"},
                            {"/id(//@to[. = 'y z'])", "2|3"},
                            {"/idref(('z', 'x'))", "y z|x"},
                            {"/idref('y z')", ""},
                            {"/id('n599 n0')", more.empty() ? "" : "0|599"},
                            {"count(//a[@k[starts-with(., 'n')]][not(id(@k) is .)])", "0"}},
                           source);
      EXPECT_EQ(test::answer(Language::XPath1, "id(id('x')/@to)", source), "2|3");
    }
  }
}

TEST(Ids, BelongToTheDocumentThatDeclaresThem) {
  const auto collection = test::make_collection(
      {document_with_ids("", many_ids()), document_with_ids(kIdDtd, many_ids())});
  const Source source = {collection.get(), {}, {}};
  EXPECT_EQ(test::answer(Language::XPath1, "count(id('x z n7'))", source), "1|3");
  EXPECT_EQ(test::answer(Language::XPath1, "count(//a[@k = 'n7'])", source), "1|1");
}

TEST(Ids, IncludeAnXmlIdWithSpaceAroundIt) {
  const auto collection = test::make_collection(
      {document_with_ids("", many_ids() + "<d xml:id=' w '>4</d>")}, test::tiny_layout());
  EXPECT_EQ(test::answer(Language::XPath1, "id('w z')", {collection.get(), {}, {}}), "3|4");
}

TEST(Ids, AreFoundWithoutReadingTheDocument) {
  const auto collection =
      test::make_collection({document_with_ids(kIdDtd, many_ids())}, test::tiny_layout());
  EXPECT_EQ(test::answer(Language::XPath1, "id('n599')", {collection.get(), {}, {}}), "599");
  const Segment& segment = collection->segment(0);
  EXPECT_LT(segment.blocks_read(), segment.summary().node_runs.ends.size() / 2);
}

}  // namespace
}  // namespace xmlrox
