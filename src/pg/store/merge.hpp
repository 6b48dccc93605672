// Rewrites segments, to have fewer of them and to drop deleted documents. None of these waits for
// another transaction or fails because of one: a segment that is taken is left alone.
// A statement does a bounded amount of this, and asks a background worker for the rest.
#pragma once

#include <cstdint>

#include "pg/store/segment_writer.hpp"
#include "shred/merge_policy.hpp"

namespace xmlrox::pg {

// What one statement has deleted or replaced.
class Deletions {
 public:
  explicit Deletions(SegmentWriter& writer) : writer_(writer) {}

  void add(DocumentId document, std::int64_t nodes);

  // Stores the tombstones, and now and then rewrites the segments that are largely dead.
  void finish();

 private:
  SegmentWriter& writer_;
  std::int64_t nodes_ = 0;
  DocumentId first_ = std::numeric_limits<DocumentId>::max();
  DocumentId last_ = 0;
  Purge purge_ = Purge::None;
};

// Call after adding segments.
void merge_small_segments(SegmentWriter& writer);

// For the background worker: groups of segments that are each worth rewriting as one.
std::vector<std::vector<SegmentNumber>> plan_upkeep(Tables& tables);

// Those of the group that are still there, and free. False if that leaves nothing to do.
bool rewrite_group(SegmentWriter& writer, std::span<const SegmentNumber> group);

// Builds, replaces or drops the text index of each segment, as the collection's setting asks.
void reindex_segments(SegmentWriter& writer);

// Leaves no deleted document, no segment of an earlier format, and few that are not full.
void compact_segments(SegmentWriter& writer);

}  // namespace xmlrox::pg
