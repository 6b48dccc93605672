// Reads the `segments` and `tombstones` tables: which segments there are, and what is dead in them.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "pg/store/tables.hpp"
#include "storage/block_store.hpp"
#include "storage/number_ranges.hpp"

namespace xmlrox::pg {

using SegmentNumber = std::int64_t;

struct SegmentRow {
  SegmentNumber number;
  SegmentFacts facts;
  ItemPointerData position;
};

// In order of number. Both refuse a newer format.
std::vector<SegmentRow> read_segment_rows(
    Tables& tables, Visibility visibility,
    SegmentNumber from = std::numeric_limits<SegmentNumber>::min());

// Committed or not, so that concurrent writers don't all take the same merge to be theirs.
std::optional<SegmentRow> read_newest_segment_row(Tables& tables);

// Marks a document that is deleted but still in a segment. Whoever drops it from there removes
// the tombstone too; merges that do not see the tombstone just carry the document along.
// What the newest merges among `rows` know to be gone.
NumberRanges retired_segments(Tables& tables, std::span<const SegmentRow> rows);

bool has_guide(const SegmentFacts& facts);

struct Tombstone {
  DocumentId document;
  std::int64_t nodes;
  ItemPointerData position;
};

// In order of document.
std::vector<Tombstone> read_tombstones(Tables& tables, Visibility visibility,
                                       DocumentId first = std::numeric_limits<DocumentId>::min(),
                                       DocumentId last = std::numeric_limits<DocumentId>::max());

// From the size of their table.
std::int64_t most_tombstones(Tables& tables);

// The ids of all tombstones, ascending: several times quicker for each than by the index.
std::vector<DocumentId> read_deleted_documents(Tables& tables);

}  // namespace xmlrox::pg
