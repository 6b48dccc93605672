#pragma once

#include <optional>
#include <span>
#include <vector>

#include "join/list_scan.hpp"
#include "join/path_set.hpp"

namespace xmlrox {

// The nodes of a segment that lie on some paths and in some ranges, not yet read.
class Extent {
 public:
  Extent(const Segment& segment, PathSet paths, std::span<const PreRange> within);

  const Segment& segment() const { return *segment_; }
  const PathSet& paths() const { return paths_; }

  // False when the nodes are read from node blocks: those of a tiny segment, comments, mixed text.
  bool is_listed() const { return is_listed_; }
  const std::vector<ListSlice>& slices() const { return slices_; }

  // From the summary alone; exact when the extent is whole.
  double size() const { return size_; }

  // True when the ranges leave out no node of the paths.
  bool is_whole() const { return is_whole_; }

  // From the first node to the last; meaningless when `size` is zero.
  PreRange hull() const;

  NodeSet scan(JoinContext& context) const;
  NodeSet scan(std::span<const PreRange> ranges, JoinContext& context) const;

  // All nodes that are or contain one of `inner`, and perhaps others of the extent.
  NodeSet containers_of(const NodeSet& inner, JoinContext& context) const;

  // At most `count` nodes, spread evenly.
  NodeSet sample(std::size_t count, std::uint32_t seed) const;

  // Of nodes on its paths, those within its ranges.
  Selection select_within(const NodeSet& nodes) const;

 private:
  void add_to_slice(PathId path);
  NodeSet read(std::span<const PreRange> ranges, JoinContext& context) const;
  bool prefers_lists(std::span<const PreRange> ranges) const;
  NodeSet keep_within(NodeSet nodes) const;

  const Segment* segment_;
  PathSet paths_;
  PreRanges ranges_;
  std::vector<ListSlice> slices_;
  double size_ = 0;
  bool is_listed_;
  bool is_whole_ = true;
};

}  // namespace xmlrox
