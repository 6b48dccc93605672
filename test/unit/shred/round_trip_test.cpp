// A stored document must come back equal under Canonical XML, as libxml2 computes it.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "support/files.hpp"
#include "support/libxml_judge.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

std::string serialized(const Tree& tree, Pre pre) {
  std::string out;
  serialize_node(tree, pre, out);
  return out;
}

std::optional<std::string> canonical(const std::string& xml) {
  return test::JudgedDocument(xml).canonical();
}

std::string facts_of_node(const Tree& tree, Pre root, Pre offset) {
  const Pre pre = root + offset;
  const NodeInfo node = tree.node(pre);
  if (node.kind == NodeKind::Namespace) {
    return expanded_name(*node.name);
  }
  std::string scratch;
  std::string facts(tree.value(pre, scratch));
  for (const Pre number : {static_cast<Pre>(node.kind), node.last - root, tree.root(pre) - root,
                           offset == 0 ? tree.parent(pre) : tree.parent(pre) - root}) {
    facts += " " + std::to_string(number);
  }
  return facts + " " + expanded_name(*node.name) + " " + node.name->prefix + " " +
         tree.document_uri(pre) + " " + serialized(tree, pre);
}

void expect_same_document(const StoredNode& stored, const std::string& text, std::size_t id) {
  const std::optional<std::string> expected = canonical(text);
  ASSERT_TRUE(expected.has_value()) << text;
  ASSERT_EQ(canonical(serialized(*stored.segment, stored.pre)), expected);

  MemoryTree tree;
  parse_xml(text, std::to_string(id) + ".xml", {}, tree);
  for (Pre offset = 0; offset < tree.node_count(); ++offset) {
    ASSERT_EQ(facts_of_node(*stored.segment, stored.pre, offset), facts_of_node(tree, 0, offset))
        << "node " << offset << " of " << text;
  }
}

TEST(RoundTrip, RandomDocumentsAreTheSameStoredAndInMemory) {
  const auto [first, end] = test::seed_range(40);
  for (std::uint64_t seed = first; seed < end && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    test::Random random(seed);
    std::vector<std::string> documents(1 + random.below(5));
    for (std::string& document : documents) {
      document = test::random_document(random, 1 + random.below(80));
    }
    const auto collection = test::make_collection(
        documents, random.chance(75) ? test::tiny_layout(1 + random.below(3)) : test::Layout());
    const std::vector<StoredNode> roots = collection->documents();
    ASSERT_EQ(roots.size(), documents.size());
    for (std::size_t i = 0; i < roots.size(); ++i) {
      expect_same_document(roots[i], documents[i], i + 1);
    }
  }
}

struct SuiteCase {
  std::map<std::string, std::string> attributes;
  std::string folder;
};

// The suite's catalog includes a file of TEST elements for each contributor.
std::vector<SuiteCase> read_xml_suite(const std::string& folder) {
  const std::string catalog = test::read_file(folder + "/xmlconf.xml");
  std::vector<SuiteCase> cases;
  ParseOptions options;
  options.allow_content = true;
  for (std::size_t at = catalog.find("<!ENTITY"); at != std::string::npos;
       at = catalog.find("<!ENTITY", at + 1)) {
    const std::size_t begin = catalog.find('"', at) + 1;
    const std::string path = folder + "/" + catalog.substr(begin, catalog.find('"', begin) - begin);
    std::string text = test::read_file(path);
    text.erase(0, text.starts_with("<?xml ") ? text.find("?>") + 2 : 0);
    MemoryTree tree;
    parse_xml(text, path, options, tree);
    for (Pre pre = 0; pre < tree.node_count(); ++pre) {
      const NodeInfo node = tree.node(pre);
      if (node.name->local == "TEST") {
        cases.push_back({{}, path.substr(0, path.rfind('/') + 1)});
      } else if (node.kind == NodeKind::Attribute &&
                 tree.node(tree.parent(pre)).name->local == "TEST") {
        cases.back().attributes[node.name->local] = tree.value(pre, text);
      }
    }
  }
  return cases;
}

bool applies(std::map<std::string, std::string>& test) {
  const std::string& edition = test["EDITION"];
  return (test["ENTITIES"].empty() || test["ENTITIES"] == "none") && test["TYPE"] != "error" &&
         test["NAMESPACE"] != "no" && test["VERSION"] != "1.1" &&
         !test["RECOMMENDATION"].ends_with("1.1") &&
         (edition.empty() || edition.find('5') != std::string::npos);
}

// Empty when the outcome is the one that the suite asks for.
std::string deviation_in(SuiteCase& each) {
  const std::string text = test::read_file(each.folder + each.attributes["URI"]);
  const bool is_ill_formed = each.attributes["TYPE"] == "not-wf";
  std::string stored;
  try {
    const auto collection = test::make_collection({text}, test::tiny_layout());
    stored = serialized(collection->segment(0), 0);
  } catch (const Error& error) {
    return is_ill_formed && error.kind == ErrorKind::InvalidDocument ? "" : error.message;
  }
  if (is_ill_formed) {
    return "accepted";
  }
  // The suite's own outputs leave out comments, so they judge only documents without any.
  const std::string& output = each.attributes["OUTPUT"];
  const bool has_output = !output.empty() && stored.find("<!--") == std::string::npos;
  const std::string expected = has_output ? test::read_file(each.folder + output) : text;
  return canonical(stored) == canonical(expected) ? "" : "came back as " + stored;
}

TEST(RoundTrip, PassesTheW3cXmlSuite) {
  const std::optional<std::string> folder = test::outside_data("XMLROX_XMLCONF");
  if (!folder) {
    GTEST_SKIP() << "the W3C XML suite is absent";
  }
  // Each is deliberate, and docs/loading.md lists its kind.
  const std::set<std::string> deliberate = {
      "sgml02",
      "not-wf-sa-147",
      "o-p01fail1",
      "o-p22fail1",  // space before the declaration
      "rmt-e2e-61",
      "hst-lhs-007",
      "hst-lhs-008",                 // a label that the bytes cannot have
      "rmt-e3e-13",                  // an undefined entity is refused, not skipped
      "ibm-valid-P29-ibm29v01.xml",  // a processing instruction in the DTD is not a node
  };
  std::size_t applied = 0;
  for (SuiteCase& each : read_xml_suite(*folder)) {
    if (applies(each.attributes)) {
      ++applied;
      const std::string deviation = deviation_in(each);
      EXPECT_EQ(!deviation.empty(), deliberate.contains(each.attributes["ID"]))
          << each.attributes["ID"] << " " << each.folder << each.attributes["URI"] << ": "
          << deviation;
    }
  }
  EXPECT_GT(applied, 1500U);
  RecordProperty("cases", static_cast<int>(applied));
}

}  // namespace
}  // namespace xmlrox
