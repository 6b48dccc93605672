// Whole documents are compared with stored ones in shred/round_trip_test.cpp.
#include "storage/memory_tree.hpp"

#include <gtest/gtest.h>

namespace xmlrox {
namespace {

TEST(MemoryTree, AnyKindCanBeARoot) {
  MemoryTree tree;
  tree.attribute({{}, "k", {}}, "v");
  tree.text("");
  tree.new_text_node("");
  tree.start_document("uri");
  tree.text("a");
  tree.text("b");
  tree.comment("c");
  tree.text("d");
  tree.end_document();
  tree.text("e");

  std::string described;
  std::string scratch;
  for (Pre pre = 0; pre < tree.node_count(); ++pre) {
    described += std::to_string(tree.root(pre)) + std::to_string(tree.node(pre).last) +
                 std::string(tree.value(pre, scratch)) + "," + tree.document_uri(pre) + " ";
  }
  EXPECT_EQ(described, "00v, 11, 25abd,uri 23ab,uri 24c,uri 25d,uri 66e, ");
  EXPECT_LT(tree.order(0), MemoryTree().order(0));
}

TEST(MemoryTree, SharesEqualNamesHoweverManyThereAre) {
  constexpr Pre kNames = 100;
  MemoryTree tree;
  for (Pre i = 0; i < 2 * kNames; ++i) {
    tree.start_element({"urn:x", "n", "p" + std::to_string(i % kNames)});
    tree.end_element();
  }
  for (Pre i = 0; i < kNames; ++i) {
    EXPECT_EQ(tree.node(i).name, tree.node(i + kNames).name);
    EXPECT_EQ(tree.node(i).name->prefix, "p" + std::to_string(i));
  }
}

}  // namespace
}  // namespace xmlrox
