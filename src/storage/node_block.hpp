// A run of nodes in document order. The fields, in their stored order:
//
//   u16 nodes, paths, far ends, far parents, values;  u64 text base
//   u8 for each node   its path, as an index into the block's paths
//   u8 for each node   its extent. An element or document: its size, or kFar to look in the far
//                      ends. Others: below kSpaceCount an index into Summary::spaces, and from
//                      there on the number of its value, counted from the start of its group
//   u8 for each node   the distance to its parent, or kFar to look in the far parents
//   u16 for each group of kGroupNodes nodes: the values before it
//   far ends           u16 node, u32 last pre of its subtree
//   far parents        u16 first node that it applies to, u32 parent
//   PackedColumn             the block's paths
//   PackedColumn             where each value begins in the text, from the base; then where the
//   last ends padding
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/work_array.hpp"
#include "storage/column.hpp"
#include "storage/document_directory.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

class NodeBlock {
 public:
  static constexpr std::size_t kHeaderBytes = 18;
  static constexpr std::size_t kFarEntryBytes = 6;
  static constexpr std::size_t kMaxPaths = 256;
  static constexpr std::size_t kGroupNodes = 128;
  static constexpr std::uint8_t kSpaceCount = 128;
  static constexpr std::uint8_t kFar = 255;

  void read_in_place(std::string_view bytes, const Summary& summary, std::size_t index);
  void read_copy(std::string_view bytes, const Summary& summary, std::size_t index);

  bool holds(Pre pre) const { return pre - first_ < size_; }
  Pre end() const { return first_ + size_; }

  // The rest take a pre that the block holds.

  PathId path(Pre pre) const { return paths_[path_indexes_[pre - first_]]; }
  NodeKind kind(Pre pre) const { return kinds_[path_indexes_[pre - first_]]; }

  Pre last(Pre pre) const {
    const std::uint8_t extent = has_children(kind(pre)) ? extents_[pre - first_] : 0;
    const Pre last = extent == kFar ? far_entry(far_ends_, pre) : pre + extent;
    expect_intact(last >= pre && last < segment_nodes_, "a node ends outside its segment");
    return last;
  }

  Pre parent(Pre pre) const {
    if (kind(pre) == NodeKind::Document) {
      return kNoPre;
    }
    const std::uint8_t distance = parent_distances_[pre - first_];
    const Pre parent = distance == kFar ? far_entry(far_parents_, pre) : pre - distance;
    expect_intact(parent < pre, "a node precedes its parent");
    return parent;
  }

  // Of a node without children: its value is one of the spaces, or else a range of the text.
  bool is_space(Pre pre) const { return extents_[pre - first_] < kSpaceCount; }
  std::size_t space(Pre pre) const { return extents_[pre - first_]; }
  TextRange text_range(Pre pre) const {
    const std::size_t node = pre - first_;
    const std::size_t value = load<std::uint16_t>(group_values_ + node / kGroupNodes * 2) +
                              extents_[node] - std::size_t{kSpaceCount};
    expect_intact(value + 1 < offsets_.size(), "a node has no value");
    return {text_base_ + offsets_[value], text_base_ + offsets_[value + 1]};
  }

 private:
  // The last entry at or before the node.
  Pre far_entry(std::string_view table, Pre pre) const;

  Pre first_ = 0;
  std::uint32_t size_ = 0;
  Pre segment_nodes_ = 0;
  std::uint64_t text_base_ = 0;
  const std::uint8_t* path_indexes_ = nullptr;
  const std::uint8_t* extents_ = nullptr;
  const std::uint8_t* parent_distances_ = nullptr;
  const char* group_values_ = nullptr;
  std::string_view far_ends_;
  std::string_view far_parents_;
  PackedColumn offsets_;
  std::array<NodeKind, kMaxPaths> kinds_{};
  std::array<PathId, kMaxPaths> paths_{};
  WorkArray<char> bytes_;
};

}  // namespace xmlrox
