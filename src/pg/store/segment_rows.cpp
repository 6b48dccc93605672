#include "pg/store/segment_rows.hpp"

#include "base/radix_sort.hpp"
#include "pg/store/heap_segment.hpp"
#include "shred/segment_builder.hpp"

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

// Gathers the retired segments from the newest few rows that a merge may have written.
class RetiredSegments {
 public:
  bool wants(const SegmentRow& row) const {
    constexpr int kMostAsked = 4;
    constexpr std::int64_t kLargestAskedSummary = std::int64_t{256} << 10;
    return asked_ < kMostAsked && row.facts.format >= 2 && row.facts.documents > 1 &&
           row.facts.summary_bytes <= kLargestAskedSummary;
  }

  void ask(Tables& tables, const SegmentRow& row) {
    ++asked_;
    known.add(open_segment(tables, row, SummaryUse::Cached)->summary().retired_segments.ranges());
  }

  NumberRanges known;

 private:
  int asked_ = 0;
};

// Reads rows downwards from `last`, up to and including one for which `stops_at` holds. False at
// the end.
template <typename StopsAt>
bool read_rows_down(Tables& tables, Visibility visibility, SegmentNumber first, SegmentNumber last,
                    std::vector<SegmentRow>& rows, StopsAt stops_at) {
  const std::size_t old_rows = rows.size();
  const bool has_stopped = tables.call([&] {
    KeyScan scan = tables.begin_scan(Table::Segments, 2, visibility);
    scan.seek({key_from(first), key_up_to(last)});
    bool stops = false;
    while (!stops && scan.next(BackwardScanDirection)) {
      stops = stops_at(rows.emplace_back(segment_row_at(scan)));
    }
    scan.end();
    return stops;
  });
  for (const SegmentRow& row : std::span(rows).subspan(old_rows)) {
    check_segment_row(tables, row);
  }
  return has_stopped;
}

}  // namespace

// Merges leave many dead rows. The index learns to skip them, but not while an old snapshot can see
// them, so a table that has grown is read between the ranges that merges have retired.
std::vector<SegmentRow> read_segment_rows(Tables& tables, Visibility visibility,
                                          SegmentNumber from) {
  constexpr BlockNumber kMostPagesReadWhole = 3;
  constexpr std::int64_t kShortestSkip = 24;
  const bool may_skip = tables.call(
      [&] { return tables.pinned_page(Table::Segments).page_count() > kMostPagesReadWhole; });
  std::vector<SegmentRow> rows;
  RetiredSegments retired;
  for (SegmentNumber last = std::numeric_limits<SegmentNumber>::max();;) {
    std::optional<NumberRanges::Range> next_skip;
    for (const NumberRanges::Range& range : retired.known.ranges()) {
      if (range.first <= last && range.last >= from && range.last - range.first >= kShortestSkip) {
        next_skip = range;
      }
    }
    if ((!next_skip || next_skip->last < last) &&
        read_rows_down(tables, visibility, next_skip ? next_skip->last + 1 : from, last, rows,
                       [&](const SegmentRow& row) { return may_skip && retired.wants(row); })) {
      retired.ask(tables, rows.back());
      last = rows.back().number - 1;
    } else if (next_skip && next_skip->first > from) {
      last = next_skip->first - 1;
    } else {
      break;
    }
  }
  std::reverse(rows.begin(), rows.end());
  return rows;
}

NumberRanges retired_segments(Tables& tables, std::span<const SegmentRow> rows) {
  RetiredSegments retired;
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
    if (retired.wants(*row)) {
      retired.ask(tables, *row);
    }
  }
  return retired.known;
}

bool has_guide(const SegmentFacts& facts) {
  return facts.format >= 2 && facts.nodes >= kLeastNodesForLists;
}

std::int64_t most_tombstones(Tables& tables) {
  constexpr std::int64_t kRowBytes = 44;  // with its header and its pointer
  return tables.call([&] { return tables.pinned_page(Table::Tombstones).page_count(); }) *
         (BLCKSZ / kRowBytes);
}

std::optional<SegmentRow> read_newest_segment_row(Tables& tables) {
  std::optional<SegmentRow> row;
  // A snapshot would have to pass over every segment that its statement has added since.
  tables.call([&] {
    KeyScan scan = tables.begin_scan(Table::Segments, 0, Visibility::Dirty);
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
