#include "xdm/canonical.hpp"

#include <gtest/gtest.h>

#include "storage/packed_tree.hpp"
#include "support/libxml_judge.hpp"
#include "support/packed.hpp"
#include "support/random_xml.hpp"

namespace xmlrox {
namespace {

std::string canonical_of(std::string_view xml) {
  const std::string bytes = test::pack(xml);
  const PackedTree tree(bytes);
  return canonical_xml(tree, tree.top());
}

TEST(CanonicalXml, IsWhatLibxml2Writes) {
  std::vector<std::string> documents = {
      "<?xml version='1.0'?><?p  v ?><!--a--><r/><!--b--><?q?>",
      "<r b='2' a='1' xmlns:z='urn:a' xmlns:y='urn:b' y:a='3' z:b='4' xml:lang='en' "
      "xmlns='urn:d'/>",
      "<r xmlns='urn:d' xmlns:p='urn:p'><s xmlns='urn:d' xmlns:p='urn:q'><t xmlns=''><u "
      "xmlns=''/></t></s></r>",
      "<r xmlns=''><s xmlns:xml='http://www.w3.org/XML/1998/namespace'/></r>",
      "<r a='&lt;&gt;&amp;&quot;&apos;&#9;&#10;&#13; "
      "\t'>&lt;&gt;&amp;\"'&#13;\r\n<![CDATA[<&>]]>&#233;</r>",
      "<!DOCTYPE r [<!ENTITY e 'x<s/>'><!ATTLIST r a CDATA 'd'>]><r>&e;</r>"};
  const auto [first, end] = test::seed_range(100);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    documents.push_back(test::random_document(random, 1 + random.below(40)));
  }
  for (const std::string& xml : documents) {
    EXPECT_EQ(canonical_of(xml), test::JudgedDocument(xml).canonical()) << xml;
  }
}

TEST(CanonicalXml, DecidesOrderAndHash) {
  const std::vector<std::string> values = {"",
                                           "a",
                                           "<a/>",
                                           "<a></a>",
                                           "<a/><?xmlrox element?>",
                                           "<a> </a>",
                                           "<a/><a/>",
                                           "<a x='1' y='2'/>",
                                           "<a y='2' x='1'/>",
                                           "<a>\u00e9</a>",
                                           "<a>z</a>",
                                           "<a><!--c--></a>",
                                           "<a>" + std::string(9000, 'x') + "1</a>",
                                           "<a>" + std::string(9000, 'x') + "2</a>"};
  for (const std::string& left : values) {
    for (const std::string& right : values) {
      const std::array bytes = {test::pack(left), test::pack(right)};
      const PackedTree one(bytes[0]);
      const PackedTree other(bytes[1]);
      const int expected = canonical_of(left).compare(canonical_of(right));
      EXPECT_EQ(compare_canonical(one, one.top(), other, other.top()) <=> 0, expected <=> 0)
          << left << ' ' << right;
      EXPECT_EQ(hash_canonical(one, one.top(), 7) == hash_canonical(other, other.top(), 7),
                expected == 0);
    }
  }
}

}  // namespace
}  // namespace xmlrox
