// Rewrites segments, to have fewer of them and to drop deleted documents. None of these waits for
// another transaction or fails because of one: a segment that is taken is left alone.
#pragma once

#include <cstdint>

#include "pg/store/segment_writer.hpp"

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
  bool is_purge_due_ = false;
};

// Call after adding segments.
void merge_small_segments(SegmentWriter& writer);

// Leaves no deleted document, and few segments that are not full.
void compact_segments(SegmentWriter& writer);

}  // namespace xmlrox::pg
