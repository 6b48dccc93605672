// Which segments are worth rewriting, and when. Segments are named by their place in the argument.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shred/segment_builder.hpp"
#include "storage/block_store.hpp"

namespace xmlrox {

struct SegmentSize {
  static SegmentSize of(const SegmentFacts& facts) {
    return {facts.nodes, facts.documents, facts.bytes, facts.summary_bytes};
  }

  SegmentSize operator+(const SegmentSize& other) const {
    return {nodes + other.nodes, documents + other.documents, bytes + other.bytes};
  }

  // Its bytes are taken to follow its nodes.
  SegmentSize without(std::int64_t dead_nodes, std::int64_t dead_documents) const;

  bool fits(const SegmentSize& limit) const {
    return nodes <= limit.nodes && documents <= limit.documents && bytes <= limit.bytes;
  }

  std::int64_t nodes = 0;
  std::int64_t documents = 0;
  std::int64_t bytes = 0;
  std::int64_t summary_bytes = 0;  // of one segment; they don't add up
};

// Text weighs nothing in nodes, but takes time to copy.
inline constexpr SegmentSize kFullSegment = {kFullSegmentNodes, kFullSegmentDocuments, 128 << 20};

// What a user's statement may copy in passing: a few milliseconds' work.
inline constexpr SegmentSize kUpkeepInStatement = {24 << 10, 4 << 10, 384 << 10};

// When the segment numbers have gone from `seen` to `last`: the number from which small segments
// are to merge, or nothing if it is not yet time.
std::optional<std::int64_t> merge_window_start(std::int64_t seen, std::int64_t last);

// None, or two or more to merge into one that fits `limit`.
std::vector<std::size_t> choose_small_segments(std::span<const SegmentSize> sizes,
                                               const SegmentSize& limit);

// Among which segments to look for largely dead ones, once a statement has deleted this document,
// and `deleted_nodes` in all.
enum class Purge : std::uint8_t { None, Small, All };
Purge purge_due(DocumentId document, std::int64_t document_nodes, std::int64_t deleted_nodes);

bool is_largely_dead(std::int64_t nodes, std::int64_t dead_nodes);

// Groups that each fit one segment. `sizes` are in document order.
std::vector<std::vector<std::size_t>> group_for_compaction(std::span<const SegmentSize> sizes);

}  // namespace xmlrox
