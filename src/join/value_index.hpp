// Look-ups in the value index, and the counts that cost next to nothing.
#pragma once

#include <optional>
#include <span>

#include "join/extent.hpp"
#include "join/value_reader.hpp"
#include "join/value_test.hpp"
#include "storage/index_search.hpp"

namespace xmlrox {

// Nothing when no index serves such a test.
std::optional<IndexSearch> index_search_for(const ValueTest& test);

struct IndexEstimate {
  double entries;  // that a look-up reads, those of other paths too
  double nodes;    // of the extent among them
  bool needs_recheck;
};

// Nothing when the index cannot answer the test for this extent.
std::optional<IndexEstimate> estimate_in_index(const Extent& extent, const ValueTest& test);

// The nodes that pass a test for which there is an estimate. With a `limit`, a sample of them.
NodeSet look_up(const Extent& extent, const ValueTest& test, JoinContext& context,
                std::size_t limit = SIZE_MAX);

// True when the index has the key of every node of the extent.
bool has_indexed_keys(const Extent& extent);

// The share of the extent's index entries that are its own nodes.
double share_of_index(const Extent& extent);

// Appends the keys up to `last_key` of the extent's lists, whatever their paths, in ascending runs.
void append_indexed_keys(const Extent& extent, std::uint32_t last_key, Keys& keys);

struct IndexHit {
  Pre pre;
  std::uint32_t key;
};
using IndexHits = WorkArray<IndexHit>;

// The entries of a list with one of the ascending, distinct `keys`, in key order. A few keys make
// this a series of look-ups, and many a merge join.
IndexHits probe_index(const Segment& segment, ListId list, std::span<const std::uint32_t> keys,
                      JoinContext& context);

struct KeyedNodes {
  NodeSet nodes;
  Keys keys;
};

// The extent's nodes among the hits of one of its slices.
KeyedNodes nodes_of_hits(const Extent& extent, const ListSlice& slice, IndexHits hits,
                         JoinContext& context);

// The extent's nodes with one of the ascending, distinct `keys`.
KeyedNodes look_up_keys(const Extent& extent, std::span<const std::uint32_t> keys,
                        JoinContext& context);

}  // namespace xmlrox
