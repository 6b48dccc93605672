// Stored bytes that once got past the decoders.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "storage/memory_tree.hpp"
#include "storage/node_block.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

// Replays the first document after `byte` of its node block has become `value`.
std::string replay_with(std::size_t byte, char value) {
  test::Layout with_node_rows;
  with_node_rows.build.format = 1;
  auto segments = test::build_segments({"<a><b/></a>"}, with_node_rows);
  segments[0].blocks.blocks.at({BlockTable::Nodes, 0, 0}).at(byte) = value;
  const auto collection = test::open_collection(std::move(segments));
  MemoryTree copy;
  try {
    collection->segment(0).replay(0, copy);
  } catch (const Error& error) {
    return error.message;
  }
  return std::to_string(copy.node_count()) + " nodes";
}

TEST(DamagedNodes, ADocumentIsReplayedWholeOrNotAtAll) {
  constexpr std::size_t kPathOfRoot = NodeBlock::kHeaderBytes;
  constexpr std::size_t kExtentOfRoot = kPathOfRoot + 3;
  EXPECT_EQ(replay_with(kExtentOfRoot, 2), "3 nodes");
  for (const std::string& outcome : {replay_with(kPathOfRoot, 1), replay_with(kExtentOfRoot, 0)}) {
    EXPECT_NE(outcome.find("does not span its document"), std::string::npos) << outcome;
  }
}

}  // namespace
}  // namespace xmlrox
