#include "pg/store/merge.hpp"

#include "base/host.hpp"
#include "pg/store/heap_segment.hpp"
#include "pg/store/upkeep_worker.hpp"
#include "storage/collection.hpp"

namespace xmlrox::pg {
namespace {

// Returns those that this transaction now holds.
std::vector<SegmentRow> lock_segments(SegmentWriter& writer, std::vector<SegmentRow> rows) {
  std::erase_if(rows, [&](const SegmentRow& row) { return !writer.try_lock(row); });
  return rows;
}

// And perhaps those of segments that overlap it.
std::vector<Tombstone> tombstones_of(Tables& tables, const SegmentRow& row) {
  return read_tombstones(tables, Visibility::SnapshotNoPredicateLocks, row.facts.first_document,
                         row.facts.last_document);
}

void copy_live_documents(SegmentWriter& writer, std::span<const SegmentDocuments> sources,
                         const NumberRanges& retired) {
  struct Survivor {
    DocumentId id;
    StoredNode root;
  };
  std::vector<Survivor> survivors;
  for (const SegmentDocuments& source : sources) {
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
      writer.finish_segment(
          retired);  // or the paths of other documents could take it past the limit
    }
    root.segment->replay(root.pre, writer.start_document(id));
    if (writer.is_full()) {
      writer.finish_segment(retired);
    }
  }
  writer.finish_segment(retired);
}

// `rows` must be locked. `others` are any further ones that the snapshot sees.
void rewrite_segments(SegmentWriter& writer, std::span<const SegmentRow> rows,
                      std::span<const SegmentRow> others) {
  if (rows.empty()) {
    return;
  }
  Tables& tables = writer.tables();
  std::vector<SegmentDocuments> sources;
  std::vector<NumberRanges::Range> gone = retired_segments(tables, others).ranges();
  for (const SegmentRow& row : rows) {
    const std::vector<Tombstone> tombstones = tombstones_of(tables, row);
    sources.push_back(read_segment_documents(tables, row, tombstones, SummaryUse::Fresh));
    const NumberRanges& earlier = sources.back().segment->summary().retired_segments;
    gone.insert(gone.end(), earlier.ranges().begin(), earlier.ranges().end());
    gone.push_back({row.number, row.number});
  }
  NumberRanges retired;
  retired.add(std::move(gone));
  copy_live_documents(writer, sources, retired);
  for (const SegmentDocuments& source : sources) {
    writer.remove(source.row, source.dead);
  }
}

std::vector<SegmentRow> rows_at(std::span<const SegmentRow> rows,
                                std::span<const std::size_t> places) {
  std::vector<SegmentRow> chosen;
  for (const std::size_t place : places) {
    chosen.push_back(rows[place]);
  }
  return chosen;
}

std::vector<SegmentRow> small_segments(std::span<const SegmentRow> rows, const SegmentSize& limit) {
  std::vector<SegmentSize> sizes;
  for (const SegmentRow& row : rows) {
    sizes.push_back(SegmentSize::of(row.facts));
  }
  return rows_at(rows, choose_small_segments(sizes, limit));
}

// Of segments that no statement would merge, and of so many that it pays for a worker.
std::vector<SegmentRow> large_merge(std::vector<SegmentRow> rows) {
  constexpr std::size_t kLeastSegments = 4;
  std::erase_if(rows, [](const SegmentRow& row) {
    const SegmentSize size = SegmentSize::of(row.facts);
    return (size + size).fits(kUpkeepInStatement);
  });
  std::vector<SegmentRow> chosen = small_segments(rows, kFullSegment);
  SegmentSize total;
  for (const SegmentRow& row : chosen) {
    total = total + SegmentSize::of(row.facts);
  }
  const bool is_worth_it = chosen.size() >= kLeastSegments || !(total + total).fits(kFullSegment);
  return is_worth_it ? chosen : std::vector<SegmentRow>();
}

void merge_window(SegmentWriter& writer, SegmentNumber from) {
  Tables& tables = writer.tables();
  tables.advance_snapshot();
  const std::vector<SegmentRow> rows =
      read_segment_rows(tables, Visibility::SnapshotNoPredicateLocks, from);
  // What others have taken must not count towards the size that justifies copying the rest.
  const std::vector<SegmentRow> locked =
      lock_segments(writer, small_segments(rows, kUpkeepInStatement));
  rewrite_segments(writer, small_segments(locked, kUpkeepInStatement), rows);
  if (!large_merge(rows).empty()) {
    request_upkeep(tables.id());
  }
}

std::int64_t nodes_of(std::span<const Tombstone> tombstones) {
  std::int64_t nodes = 0;
  for (const Tombstone& tombstone : tombstones) {
    nodes += tombstone.nodes;
  }
  return nodes;
}

bool is_worth_purging(Tables& tables, const SegmentRow& row) {
  const std::vector<Tombstone> tombstones = tombstones_of(tables, row);
  return is_largely_dead(row.facts.nodes, nodes_of(tombstones)) &&
         is_largely_dead(
             row.facts.nodes,
             nodes_of(read_segment_documents(tables, row, tombstones, SummaryUse::Fresh).dead));
}

// Of those that may hold a document of this range. False if it has left out a segment for lack of
// time.
bool purge_small_segments(SegmentWriter& writer, DocumentId first, DocumentId last) {
  // A segment whose documents lie far apart has the tombstones of many others in its range.
  constexpr std::int64_t kMostSpannedIds = 4 * kUpkeepInStatement.documents;
  constexpr std::int64_t kBytesOfLook = kUpkeepInStatement.bytes / 64;
  Tables& tables = writer.tables();
  tables.advance_snapshot();
  const std::vector<SegmentRow> rows =
      read_segment_rows(tables, Visibility::SnapshotNoPredicateLocks);
  SegmentSize spent;
  bool is_complete = true;
  for (const SegmentRow& row : rows) {
    const SegmentFacts& facts = row.facts;
    if (facts.first_document > last || facts.last_document < first) {
      continue;
    }
    SegmentSize cost = SegmentSize::of(facts);
    cost.bytes += kBytesOfLook;
    if (!(spent + cost).fits(kUpkeepInStatement) ||
        facts.last_document - facts.first_document > kMostSpannedIds) {
      is_complete = false;
      continue;
    }
    spent = spent + cost;
    if (is_worth_purging(tables, row) && writer.try_lock(row)) {
      rewrite_segments(writer, {&row, 1}, rows);
    }
  }
  return is_complete;
}

SegmentSize live_size(Tables& tables, const SegmentRow& row) {
  const SegmentSize size = SegmentSize::of(row.facts);
  const std::vector<Tombstone> tombstones = tombstones_of(tables, row);
  if (tombstones.empty()) {
    return size;
  }
  const SegmentDocuments contents =
      read_segment_documents(tables, row, tombstones, SummaryUse::Fresh);
  return size.without(nodes_of(contents.dead), std::ssize(contents.dead));
}

// It still holds the values that updates have replaced.
bool is_revised(Tables& tables, const SegmentRow& row) {
  const SegmentDocuments contents = read_segment_documents(tables, row, {}, SummaryUse::Fresh);
  return contents.segment->summary().unused_text_bytes > 0;
}

}  // namespace

void Deletions::add(DocumentId document, std::int64_t nodes) {
  expect_intact(nodes > 0 && nodes < kNoPre, "the row of a document is out of range");
  writer_.add_tombstone(document, nodes);
  nodes_ += nodes;
  first_ = std::min(first_, document);
  last_ = std::max(last_, document);
  purge_ = std::max(purge_, purge_due(document, nodes, nodes_));
}

void Deletions::finish() {
  writer_.flush_tombstones();
  const Purge purge = std::exchange(purge_, Purge::None);
  if (purge != Purge::None && !purge_small_segments(writer_, first_, last_) &&
      purge == Purge::All) {
    request_upkeep(writer_.tables().id());
  }
}

// Numbers that were rolled back, or used by merges, count as passed too.
void merge_small_segments(SegmentWriter& writer) {
  SegmentNumber seen = writer.first_number();
  while (const std::optional<SegmentNumber> from = merge_window_start(seen, writer.last_number())) {
    seen = writer.last_number();
    merge_window(writer, *from);
  }
}

std::vector<std::vector<SegmentNumber>> plan_upkeep(Tables& tables) {
  const std::vector<SegmentRow> rows =
      read_segment_rows(tables, Visibility::SnapshotNoPredicateLocks);
  std::vector<std::vector<SegmentNumber>> groups;
  for (const SegmentRow& row : rows) {
    if (is_worth_purging(tables, row)) {
      groups.push_back({row.number});
    }
  }
  if (const std::vector<SegmentRow> merged = large_merge(rows); groups.empty() && !merged.empty()) {
    std::ranges::transform(merged, std::back_inserter(groups.emplace_back()), &SegmentRow::number);
  }
  return groups;
}

bool rewrite_group(SegmentWriter& writer, std::span<const SegmentNumber> group) {
  const std::vector<SegmentRow> rows =
      read_segment_rows(writer.tables(), Visibility::SnapshotNoPredicateLocks);
  const std::set<SegmentNumber> wanted(group.begin(), group.end());
  std::vector<SegmentRow> chosen = rows;
  std::erase_if(chosen, [&](const SegmentRow& row) { return !wanted.contains(row.number); });
  chosen = lock_segments(writer, std::move(chosen));
  if (chosen.size() < std::min<std::size_t>(group.size(), 2)) {
    return false;
  }
  rewrite_segments(writer, chosen, rows);
  return true;
}

void reindex_segments(SegmentWriter& writer) {
  const TextIndexOptions& options = writer.text_index_options();
  for (const SegmentRow& row :
       read_segment_rows(writer.tables(), Visibility::SnapshotNoPredicateLocks)) {
    const std::unique_ptr<Segment> segment = open_segment(writer.tables(), row, SummaryUse::Fresh);
    if (options.language && row.facts.format < writer.format()) {
      rewrite_segments(writer, lock_segments(writer, {row}), {});
    } else if (!has_text_index_as_asked(segment->summary(), options) && writer.try_lock(row)) {
      writer.reindex(row, *segment);
    }
  }
}

void compact_segments(SegmentWriter& writer) {
  std::vector<SegmentRow> rows =
      read_segment_rows(writer.tables(), Visibility::SnapshotNoPredicateLocks);
  std::ranges::sort(rows, {}, [](const SegmentRow& row) { return row.facts.first_document; });
  std::vector<SegmentSize> live;
  live.reserve(rows.size());
  for (const SegmentRow& row : rows) {
    live.push_back(live_size(writer.tables(), row));
  }
  for (const std::vector<std::size_t>& group : group_for_compaction(live)) {
    const SegmentFacts& first = rows[group.front()].facts;
    if (group.size() > 1 || live[group.front()].documents < first.documents ||
        first.format < writer.format() || is_revised(writer.tables(), rows[group.front()])) {
      rewrite_segments(writer, lock_segments(writer, rows_at(rows, group)), {});
    }
  }
}

}  // namespace xmlrox::pg
