#include "engine/short_path.hpp"

#include <gtest/gtest.h>

#include "plan/query_plan.hpp"
#include "support/queries.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

CompileOptions short_path_options() {
  CompileOptions options;
  options.namespaces = test::random_xpath_namespaces();
  return options;
}

std::shared_ptr<const ShortPath> short_path_of(std::string_view text) {
  return find_short_path(Query::compile(text, short_path_options())->plan()->module());
}

std::string random_short_path(test::Random& random) {
  std::string path = random.pick({"", "", "", "./", "../", "../../", "/", "/*/"});
  for (std::size_t steps = 1 + random.below(2); steps > 0; --steps) {
    path += random.pick({"a", "b", "*", "*", "*", "p:a", "*:b", "node()", "node()", "text()", "@x",
                         "@*", "@p:x", "self::a", "self::node()", "attribute::node()"});
    path += random.pick({"", "", "", "", "[@x]", "[a/b]", "[. = '1']", "[* = 'u']", "[*[2]/@*]"});
    path += random.pick({"", "", "", "", "[1]", "[2]"});
    path += steps > 1 ? "/" : random.pick({"", "", "", "//a", "/descendant::node()[3]"});
  }
  return path;
}

std::vector<std::string> described_rows(Rows& rows) {
  std::vector<std::string> described;
  while (rows.next()) {
    std::string row = std::to_string(rows.item().pre()) + " " + std::string(rows.value());
    rows.serialize(row);
    row += rows.stored_node() ? std::to_string(rows.address().value_or(NodeAddress{}).post) : "";
    described.push_back(row);
  }
  return described;
}

TEST(ShortPath, AgreesWithThePlainEvaluatorFromEveryNode) {
  const auto [first, end] = test::seed_range(10);
  std::uint64_t found = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    const std::string xml = test::random_document(random, 25);
    const auto collection = test::make_collection({"<first/>", xml}, test::tiny_layout());
    const StoredNode stored = collection->documents().back();
    const Node root =
        seed % 2 == 0 ? Node(*stored.segment, stored.pre) : *test::parsed_source(xml).node;
    for (int i = 0; i < 40; ++i) {
      const std::string text = random_short_path(random);
      const auto path = short_path_of(text);
      if (text.find("../self::node()[") != std::string::npos) {
        continue;  // its normal form has a predicate on the parent
      }
      ASSERT_NE(path, nullptr) << text;
      const auto query = Query::compile(text, short_path_options());
      RunOptions options;
      options.values = i % 8 == 0 ? std::optional(ValueList{"2", "u"}) : std::nullopt;
      RunOptions plain = options;
      plain.settings.optimizer = Optimizer::Off;
      for (Pre pre = root.pre(); pre <= root.info().last; ++pre) {
        Source source;
        source.node = root.at(pre);
        if (source.node->kind() != NodeKind::Namespace) {
          const Environment environment;
          const auto expected = described_rows(*query->run(source, environment, plain));
          ASSERT_EQ(described_rows(*walk_short_path(path, source, options)), expected)
              << text << " from node " << pre - root.pre() << " of " << xml;
          ASSERT_EQ(walk_short_path(path, source, options)->count(), expected.size());
          found += expected.size();
        }
      }
    }
  }
  EXPECT_GT(found, (end - first) * 100);
}

TEST(ShortPath, LeavesOtherPathsToTheEngine) {
  for (const char* text : {"a/..", "//a/b", "a | b", "a[1][@x]", "a[0]", "a[1.5]", "a[. = 1]",
                           "a[. != 'x']", "a[../b]", "a[/b]", "parent::a", "following::a",
                           "string(a)", "(a)[1]", "a/a/a/a/a/a/a/a/a"}) {
    EXPECT_EQ(short_path_of(text), nullptr) << text;
  }
}

TEST(ShortPath, WalksOnlyFewStoredNodes) {
  std::string xml = "<r id='1'>";
  for (int i = 0; i < 3000; ++i) {
    xml += "<a/>";
  }
  const auto collection = test::make_collection({xml + "</r>"});
  Source source;
  source.node = Node(collection->segment(0), 1);
  EXPECT_EQ(walk_short_path(short_path_of("a"), source, {}), nullptr);
  EXPECT_NE(walk_short_path(short_path_of("@id"), source, {}), nullptr);
  RunOptions off;
  off.settings.optimizer = Optimizer::Off;
  EXPECT_EQ(walk_short_path(short_path_of("@id"), source, off), nullptr);
}

}  // namespace
}  // namespace xmlrox
