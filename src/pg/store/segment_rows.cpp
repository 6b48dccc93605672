#include "pg/store/segment_rows.hpp"

#include "base/radix_sort.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/xact.h"
}

namespace xmlrox::pg {
namespace {

// Far above any true size, and low enough that sums over a table can't overflow.
constexpr std::int64_t kMaxSegmentBytes = std::int64_t{1} << 42;

SegmentRow segment_row_at(const KeyScan& scan) {
  return {.number = scan.int64_column(0),
          .facts = {.format = DatumGetUInt32(scan.column(1)),
                    .nodes = scan.int64_column(2),
                    .documents = scan.int64_column(3),
                    .first_document = scan.int64_column(4),
                    .last_document = scan.int64_column(5),
                    .bytes = scan.int64_column(6),
                    .summary_bytes = scan.int64_column(7),
                    .summary_hash = scan.int64_column(8)},
          .position = scan.position()};
}

void check_segment_row(const Tables& tables, const SegmentRow& row) {
  const SegmentFacts& facts = row.facts;
  if (facts.format > kFormatVersion) {
    fail(ErrorKind::Unsupported,
         "collection \"" + tables.name() + "\" is stored in format version " +
             std::to_string(facts.format) + ", but this release of xmlrox reads up to version " +
             std::to_string(kFormatVersion),
         "Install the newer release that wrote it.");
  }
  expect_intact(row.number > 0 && facts.format > 0 && facts.documents > 0 &&
                    facts.documents <= facts.nodes && facts.nodes < kNoPre &&
                    facts.first_document > 0 && facts.first_document <= facts.last_document &&
                    facts.summary_bytes > 0 && facts.summary_bytes <= facts.bytes &&
                    facts.bytes < kMaxSegmentBytes,
                "the row of a segment is out of range");
}

// SERIALIZABLE needs the predicate lock of a scan.
bool has_no_tombstones(Tables& tables) {
  return !IsolationIsSerializable() && tables.pinned_page(Table::Tombstones).page_count() == 0;
}

}  // namespace

std::vector<SegmentRow> read_segment_rows(Tables& tables, Visibility visibility,
                                          SegmentNumber from) {
  std::vector<SegmentRow> rows;
  // Unlike a sequential scan, the index learns to skip the many rows that merges leave dead.
  tables.call([&] {
    KeyScan scan = tables.begin_scan(Table::Segments, 1, visibility);
    scan.seek({key_from(from)});
    while (scan.next()) {
      rows.push_back(segment_row_at(scan));
    }
    scan.end();
  });
  for (const SegmentRow& row : rows) {
    check_segment_row(tables, row);
  }
  return rows;
}

std::optional<SegmentRow> read_newest_segment_row(Tables& tables) {
  std::optional<SegmentRow> row;
  // A snapshot would have to pass over every segment that its statement has added since.
  tables.call([&] {
    KeyScan scan = tables.begin_scan(Table::Segments, 0, Visibility::Latest);
    scan.seek({});
    if (scan.next(BackwardScanDirection)) {
      row = segment_row_at(scan);
    }
    scan.end();
  });
  if (row) {
    check_segment_row(tables, *row);
  }
  return row;
}

std::vector<Tombstone> read_tombstones(Tables& tables, Visibility visibility, DocumentId first,
                                       DocumentId last) {
  std::vector<Tombstone> tombstones;
  tables.call([&] {
    if (has_no_tombstones(tables)) {
      return;
    }
    KeyScan scan = tables.begin_scan(Table::Tombstones, 2, visibility);
    scan.seek({key_from(first), key_up_to(last)});
    while (scan.next()) {
      const std::int64_t nodes = scan.int64_column(1);
      expect_intact(nodes > 0 && nodes < kNoPre, "the row of a tombstone is out of range");
      tombstones.push_back({scan.int64_column(0), nodes, scan.position()});
    }
    scan.end();
  });
  return tombstones;
}

std::vector<DocumentId> read_deleted_documents(Tables& tables) {
  std::vector<DocumentId> deleted;
  tables.call([&] {
    if (has_no_tombstones(tables)) {
      return;
    }
    Relation table = tables.relation(Table::Tombstones);
    TableScanDesc scan = table_beginscan_strat(table, tables.snapshot(), 0, nullptr,
                                               /*allow_strat=*/false, /*allow_sync=*/false);
    while (HeapTuple row = heap_getnext(scan, ForwardScanDirection)) {
      bool is_null = false;
      deleted.push_back(DatumGetInt64(heap_getattr(row, 1, RelationGetDescr(table), &is_null)));
      expect_intact(!is_null && deleted.back() > 0, "the row of a tombstone is out of range");
    }
    table_endscan(scan);
  });
  radix_sort(std::span(deleted), [](DocumentId id) { return static_cast<std::uint64_t>(id); });
  return deleted;
}

}  // namespace xmlrox::pg
