// Which segments are worth rewriting, and when. Segments are named by their place in the argument.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "storage/block_store.hpp"

namespace xmlrox {

struct SegmentSize {
  static SegmentSize of(const SegmentFacts& facts) {
    return {facts.nodes, facts.documents, facts.bytes};
  }

  SegmentSize operator+(const SegmentSize& other) const {
    return {nodes + other.nodes, documents + other.documents, bytes + other.bytes};
  }

  // Its bytes are taken to follow its nodes.
  SegmentSize without(std::int64_t dead_nodes, std::int64_t dead_documents) const;

  bool fits_one_segment() const;

  std::int64_t nodes = 0;
  std::int64_t documents = 0;
  std::int64_t bytes = 0;
};

// When the segment numbers have gone from `seen` to `last`: the number from which small segments
// are to merge, or nothing if it is not yet time.
std::optional<std::int64_t> merge_window_start(std::int64_t seen, std::int64_t last);

// None, or two or more to merge into one.
std::vector<std::size_t> choose_small_segments(std::span<const SegmentSize> sizes);

// Whether to look for largely dead segments once a statement has deleted this document, and
// `deleted_nodes` in all.
bool is_purge_due(DocumentId document, std::int64_t deleted_nodes);

bool is_largely_dead(std::int64_t nodes, std::int64_t dead_nodes);

// Groups that each fit one segment. `sizes` are in document order.
std::vector<std::vector<std::size_t>> group_for_compaction(std::span<const SegmentSize> sizes);

}  // namespace xmlrox
