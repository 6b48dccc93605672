#include "pg/store/merge.hpp"

#include "base/host.hpp"
#include "pg/store/heap_segment.hpp"
#include "shred/path_dictionary.hpp"
#include "storage/collection.hpp"

extern "C" {
#include "common/hashfn.h"
}

namespace xmlrox::pg {
namespace {

// Small segments merge each time the segment numbers pass a multiple of this.
constexpr std::uint64_t kMergeInterval = 8;

// A merge looks back this many times as far as the power of two that the numbers have passed.
constexpr std::int64_t kMergeWindowFactor = 4;

// Text weighs nothing in nodes, but takes time to copy.
constexpr std::int64_t kFullSegmentBytes = std::int64_t{128} << 20;

// Finding the largely dead segments reads every tombstone, so it is done by a statement that
// deletes this many nodes, and otherwise after about this many documents.
constexpr std::int64_t kPurgeAfterNodes = 16384;
constexpr std::uint32_t kPurgeAfterDocuments = 256;

// A segment is largely dead when one in this many of its nodes is.
constexpr std::int64_t kPurgeDeadShare = 4;

struct SegmentSize {
  std::int64_t nodes = 0;
  std::int64_t documents = 0;
  std::int64_t bytes = 0;

  SegmentSize operator+(const SegmentSize& other) const {
    return {nodes + other.nodes, documents + other.documents, bytes + other.bytes};
  }

  bool fits_one_segment() const {
    return nodes <= kFullSegmentNodes && documents <= kFullSegmentDocuments &&
           bytes <= kFullSegmentBytes;
  }
};

SegmentSize size_of_segment(const SegmentRow& row) {
  return {row.facts.nodes, row.facts.documents, row.facts.bytes};
}

// Returns those that this transaction now holds.
std::vector<SegmentRow> lock_segments(SegmentWriter& writer, std::vector<SegmentRow> rows) {
  std::erase_if(rows, [&](const SegmentRow& row) { return !writer.try_lock(row); });
  return rows;
}

void copy_live_documents(SegmentWriter& writer, std::span<const SiftedSegment> sources) {
  struct Survivor {
    DocumentId id;
    StoredNode root;
  };
  std::vector<Survivor> survivors;
  for (const SiftedSegment& source : sources) {
    for (const auto& [id, pre] : source.live) {
      survivors.push_back({id, {source.segment.get(), pre}});
    }
  }
  std::ranges::sort(survivors, {}, &Survivor::id);
  expect_intact(std::ranges::adjacent_find(survivors, {}, &Survivor::id) == survivors.end(),
                "a document is in two segments");
  for (const auto& [id, root] : survivors) {
    check_interrupts();
    if (root.segment->summary().paths.size() > kMaxPaths / 2 &&
        root.segment->node(root.pre).last - root.pre > kMaxPaths / 2) {
      writer.finish_segment();  // or the paths of other documents could take it past the limit
    }
    root.segment->replay(root.pre, writer.start_document(id));
    if (writer.is_full()) {
      writer.finish_segment();
    }
  }
  writer.finish_segment();
}

// The segments must be locked.
void rewrite_segments(SegmentWriter& writer, std::span<const SegmentRow> rows) {
  Tables& tables = writer.tables();
  std::vector<SiftedSegment> sources;
  for (const SegmentRow& row : rows) {
    const std::vector<Tombstone> tombstones = read_tombstones(
        tables, Sight::Unwatched, row.facts.first_document, row.facts.last_document);
    sources.push_back(sift_segment(tables, row, tombstones, SummaryUse::Fresh));
  }
  copy_live_documents(writer, sources);
  for (const SiftedSegment& source : sources) {
    writer.remove(source.row, source.dead);
  }
}

// The smallest segments, up to the last that is no larger than those before it together. Like the
// carry of a binary counter, this leaves sizes that at least double and copies a document at most
// once for each doubling.
std::vector<SegmentRow> choose_small_segments(std::vector<SegmentRow> rows) {
  std::ranges::stable_sort(rows, {}, [](const SegmentRow& row) { return row.facts.bytes; });
  SegmentSize total;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    chosen = rows[i].facts.bytes <= total.bytes ? i + 1 : chosen;
    total = total + size_of_segment(rows[i]);
    if (!total.fits_one_segment()) {
      chosen = std::min(chosen, i);
      break;
    }
  }
  rows.resize(chosen < 2 ? 0 : chosen);
  return rows;
}

// Only recent segments are looked at, and older ones ever more rarely, so that a transaction does
// not keep walking over all the rows that its own merges have left dead.
void merge_window(SegmentWriter& writer, std::int64_t passed) {
  Tables& tables = writer.tables();
  tables.advance_snapshot();
  const SegmentNumber last = writer.last_number();
  const SegmentNumber from =
      passed > last / kMergeWindowFactor ? 0 : last - passed * kMergeWindowFactor;
  std::vector<SegmentRow> rows = read_segment_rows(tables, Sight::Unwatched, from);
  std::erase_if(rows, [](const SegmentRow& row) {
    return !(size_of_segment(row) + size_of_segment(row)).fits_one_segment();
  });
  // What others have taken must not count towards the size that justifies copying the rest.
  rows = choose_small_segments(lock_segments(writer, choose_small_segments(std::move(rows))));
  rewrite_segments(writer, rows);
}

bool is_largely_dead(const SegmentRow& row, std::span<const Tombstone> tombstones) {
  std::int64_t dead_nodes = 0;
  for (const Tombstone& tombstone : tombstones) {
    dead_nodes += tombstone.nodes;
  }
  return dead_nodes * kPurgeDeadShare >= row.facts.nodes;
}

void purge_largely_dead_segments(SegmentWriter& writer) {
  Tables& tables = writer.tables();
  tables.advance_snapshot();
  const std::vector<Tombstone> tombstones = read_tombstones(tables, Sight::Unwatched);
  for (const SegmentRow& row : read_segment_rows(tables, Sight::Unwatched)) {
    if (is_largely_dead(row, tombstones_within(row.facts, tombstones)) &&
        is_largely_dead(row, sift_segment(tables, row, tombstones, SummaryUse::Cached).dead) &&
        writer.try_lock(row)) {
      rewrite_segments(writer, {&row, 1});
    }
  }
}

// Segments whose live documents fit one segment together.
struct CompactionGroup {
  std::vector<SegmentRow> rows;
  SegmentSize live;
  bool has_dead = false;
};

CompactionGroup group_of_one(Tables& tables, const SegmentRow& row) {
  CompactionGroup group{{row}, size_of_segment(row)};
  const std::vector<Tombstone> tombstones =
      read_tombstones(tables, Sight::Unwatched, row.facts.first_document, row.facts.last_document);
  if (tombstones.empty()) {
    return group;
  }
  const SiftedSegment sifted = sift_segment(tables, row, tombstones, SummaryUse::Fresh);
  for (const Tombstone& tombstone : sifted.dead) {
    group.live.nodes -= tombstone.nodes;
    group.live.documents -= 1;
    group.has_dead = true;
  }
  const double live_share =
      static_cast<double>(group.live.nodes) / static_cast<double>(row.facts.nodes);
  group.live.bytes = std::llround(static_cast<double>(row.facts.bytes) * live_share);
  return group;
}

// First fit in document order, which keeps the ranges of documents mostly apart.
std::vector<CompactionGroup> plan_compaction(Tables& tables) {
  std::vector<SegmentRow> rows = read_segment_rows(tables, Sight::Unwatched);
  std::ranges::sort(rows, {}, [](const SegmentRow& row) { return row.facts.first_document; });
  std::vector<CompactionGroup> groups;
  for (const SegmentRow& row : rows) {
    CompactionGroup single = group_of_one(tables, row);
    const auto home = std::ranges::find_if(groups, [&](const CompactionGroup& group) {
      return (group.live + single.live).fits_one_segment();
    });
    if (home == groups.end()) {
      groups.push_back(std::move(single));
    } else {
      home->rows.push_back(row);
      home->live = home->live + single.live;
      home->has_dead = home->has_dead || single.has_dead;
    }
  }
  return groups;
}

}  // namespace

void Burials::add(DocumentId document, std::int64_t nodes) {
  expect_intact(nodes > 0 && nodes < kNoPre, "the row of a document is out of range");
  writer_.bury(document, nodes);
  nodes_ += nodes;
  is_purge_due_ = is_purge_due_ || nodes_ >= kPurgeAfterNodes ||
                  murmurhash32(static_cast<std::uint32_t>(document)) % kPurgeAfterDocuments == 0;
}

void Burials::finish() {
  writer_.flush_tombstones();
  if (std::exchange(is_purge_due_, false)) {
    purge_largely_dead_segments(writer_);
  }
}

// Numbers that were rolled back, or used by merges, count as passed too.
void merge_small_segments(SegmentWriter& writer) {
  for (SegmentNumber seen = writer.first_number();;) {
    const auto passed = std::bit_floor(static_cast<std::uint64_t>(seen ^ writer.last_number()));
    if (passed < kMergeInterval) {
      return;
    }
    seen = writer.last_number();
    merge_window(writer, static_cast<std::int64_t>(passed));
  }
}

void compact_segments(SegmentWriter& writer) {
  for (CompactionGroup& group : plan_compaction(writer.tables())) {
    if (group.rows.size() > 1 || group.has_dead) {
      rewrite_segments(writer, lock_segments(writer, std::move(group.rows)));
    }
  }
}

}  // namespace xmlrox::pg
