// Joins that read one element or attribute list in place, skipping within and between its blocks.
#pragma once

#include <span>
#include <vector>

#include "join/node_set.hpp"
#include "join/skipper.hpp"

namespace xmlrox {

// The part of a list that lies on chosen paths.
struct ListSlice {
  ListId list;

  // Yields the text nodes of the list's elements, which are all leaves and never nest.
  bool yields_text;

  // For each of List::paths, the path to yield, or kNoId to leave its nodes out.
  std::vector<PathId> yielded_paths;

  std::uint64_t nodes = 0;
  bool has_only_leaves = true;
};

NodeSet scan_list(const Segment& segment, const ListSlice& slice, std::span<const PreRange> ranges,
                  JoinContext& context);

// By the ascending pres that the list and its value index hold: an element's, not its text's.
// `found` receives the position in `pres` of each node.
NodeSet look_up_in_list(const Segment& segment, const ListSlice& slice, std::span<const Pre> pres,
                        Selection& found, JoinContext& context);

// From a list that never nests: the nodes that are or contain one of `inner`, and perhaps others.
NodeSet containers_in_list(const Segment& segment, const ListSlice& slice, const NodeSet& inner,
                           JoinContext& context);

// About `count` nodes spread over the blocks that meet `hull`.
NodeSet sample_list(const Segment& segment, const ListSlice& slice, PreRange hull,
                    std::size_t count, std::uint32_t seed);

}  // namespace xmlrox
