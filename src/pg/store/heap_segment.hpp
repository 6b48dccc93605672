// Opens a segment on the block tables.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "pg/store/segment_rows.hpp"
#include "storage/segment.hpp"

namespace xmlrox::pg {

enum class SummaryUse : std::uint8_t {
  Cached,  // kept for later queries of this connection
  Fresh,   // read from the table, and not kept
};

// `tables` must outlive what these two return.
std::unique_ptr<Segment> open_segment(Tables& tables, const SegmentRow& row, SummaryUse use);

std::unique_ptr<BlockSource> open_blocks(Tables& tables, SegmentNumber segment);

// A segment with its documents sorted into the living and the dead.
struct SegmentDocuments {
  struct Document {
    DocumentId id;
    Pre pre;
  };

  SegmentRow row;
  std::unique_ptr<Segment> segment;
  std::vector<Document> live;
  std::vector<Tombstone> dead;
};

// `tombstones` is in order, and may hold those of other segments too.
SegmentDocuments read_segment_documents(Tables& tables, const SegmentRow& row,
                                        std::span<const Tombstone> tombstones, SummaryUse use);

// Those between the segment's first and last document: its own, and any of overlapping segments.
std::span<const Tombstone> tombstones_within(const SegmentFacts& facts,
                                             std::span<const Tombstone> tombstones);

// Also of a segment that the current command has written.
std::string copy_latest_block(Tables& tables, SegmentNumber segment, const BlockKey& key);

// For use inside Tables::call.
const KeyScan& find_block_row(Tables& tables, SegmentNumber segment, const BlockKey& key);

}  // namespace xmlrox::pg
