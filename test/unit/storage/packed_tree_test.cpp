#include "storage/packed_tree.hpp"

#include <gtest/gtest.h>

#include "support/packed.hpp"
#include "support/queries.hpp"
#include "support/random_xml.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

// All that a tree tells of its nodes.
std::string tell_nodes(const Tree& tree) {
  std::string text;
  std::string scratch;
  for (Pre pre = 0; pre <= tree.node(0).last; ++pre) {
    const NodeInfo node = tree.node(pre);
    text += std::to_string(static_cast<int>(node.kind)) + ' ' + std::to_string(node.last) + ' ' +
            std::to_string(tree.parent(pre)) + " {" + node.name->uri + '}' + node.name->prefix +
            ':' + node.name->local + '=';
    text.append(tree.value(pre, scratch)).append("\n");
  }
  serialize_node(tree, 0, text);
  return text;
}

void expect_same_nodes(const std::string& xml) {
  const std::string bytes = test::pack(xml);
  EXPECT_EQ(tell_nodes(PackedTree(bytes)), tell_nodes(test::parsed_source(xml).node.value().tree()))
      << xml.substr(0, 300);
}

std::string numbered(std::string_view before, std::string_view after, int count) {
  std::string text;
  for (int number = 0; number < count; ++number) {
    text.append(before).append(std::to_string(number)).append(after);
  }
  return text;
}

// Tables hold these bytes. A change of any needs a new version.
TEST(PackedTree, KeepsItsStoredForm) {
  using namespace std::string_literals;
  const std::string stored =
      "\1\0\11\0"                               // version, flags, nodes and far extents
      "\30\1\1u\1p"                             // the symbols' length, and one binding
      "\11\1a\16\0\2\1x\3\1 \1\1b\4\0\5\1t"     // seven symbols
      "\0\10\2\7\3\0\4\1\5\0\6\1\1\4\7\1\10\1"  // a code and an extent for each node
      "1textcv"s;
  const std::string xml = "<p:a xmlns:p=\"u\" x=\"1\"> <b>text</b><!--c--><?t v?></p:a>";
  EXPECT_EQ(test::pack(xml), stored);
  std::string read;
  serialize_node(PackedTree(stored), 0, read);
  EXPECT_EQ(read, xml);
}

TEST(PackedTree, HasTheNodesOfRandomDocuments) {
  const auto [first, end] = test::seed_range(60);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    expect_same_nodes(test::random_document(random, 1 + random.below(200)));
  }
}

TEST(PackedTree, HasTheNodesAtEveryChangeOfWidth) {
  for (const int count : {253, 254, 255, 256}) {
    expect_same_nodes("<a>" + std::string(count, 'x') + "<b/>" + std::string(count, ' ') + "</a>");
    expect_same_nodes("<a>" + numbered("<b x='", "'/>", count / 2) + numbered("<c", "/>", count) +
                      "</a>");
  }
  expect_same_nodes("<a>" + numbered("<n", "/>", 66'000) + "</a>");
  std::string indented = "<a>";
  for (std::size_t width = 1; width < 100; ++width) {
    indented += std::string(width, ' ') + "<b/>";
  }
  expect_same_nodes(indented + "</a>");
}

TEST(PackedTree, FindsTheFirstNodeThatTheEvaluatorFinds) {
  const auto [first, end] = test::seed_range(30);
  std::size_t found = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    std::string path = random.pick({"/", "", "*/"}) + random.pick({"a", "b", "*:a", "p:b"});
    path += random.pick({"", "/a", "/*:b", "/b/c"}) + random.pick({"", "/@x", "/@*:y"});
    CompileOptions options;
    options.namespaces = test::random_xpath_namespaces();
    const auto query = Query::compile(path, options);
    RunOptions plain;
    plain.settings.optimizer = Optimizer::Off;
    const Environment environment;
    for (int count = 0; count < 20; ++count) {
      const std::string bytes = test::pack(test::random_document(random, 40));
      const PackedTree tree(bytes);
      Source source;
      source.node = Node(tree, count % 2);
      const auto rows = query->run(source, environment, plain);
      const Pre expected = rows->next() ? rows->item().pre() : kNoPre;
      found += expected != kNoPre ? 1 : 0;
      EXPECT_EQ(query->walk_to_first(source, {}), expected) << path << " with seed " << seed;
    }
  }
  EXPECT_GT(found, 30U);
}

TEST(PackedTree, HoldsFragments) {
  for (const char* xml : {"text", "<a/><b/>", "<!--c-->x<?p?>", "<a x=''/> "}) {
    const std::string bytes = test::pack(xml);
    std::string read;
    serialize_node(PackedTree(bytes), 0, read);
    EXPECT_EQ(test::pack(read), bytes) << xml;
  }
  EXPECT_EQ(PackedTree(test::pack("")).node(0).last, 0);
}

TEST(PackedTree, GivesAnElementValueNoParent) {
  const std::string bytes = test::pack("<a><b>1</b></a><?xmlrox element?>");
  const PackedTree tree(bytes);
  Source source;
  source.node = Node(tree, tree.top());
  EXPECT_EQ(test::answer(Language::XQuery, "name(), count(..), count(b/ancestor::node()), b, /a/b",
                         source),
            "a|0|1|1|1");
  for (const char* xml : {"<a/><b/><?xmlrox element?>", "<a><?xmlrox element?></a>",
                          "x<?xmlrox element?>", "<a/><?xmlrox other?>"}) {
    EXPECT_EQ(PackedTree(test::pack(xml)).top(), 0) << xml;
  }
}

TEST(PackedTree, RefusesALaterVersionByName) {
  std::string bytes = test::pack("<a/>");
  bytes[0] = 2;
  try {
    const PackedTree tree(bytes);
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.message, "the value has format 2, which is that of a later release");
  }
}

}  // namespace
}  // namespace xmlrox
