#include "pg/store/merge.hpp"

#include "base/host.hpp"
#include "pg/store/heap_segment.hpp"
#include "shred/merge_policy.hpp"
#include "shred/path_dictionary.hpp"
#include "storage/collection.hpp"

namespace xmlrox::pg {
namespace {

// Returns those that this transaction now holds.
std::vector<SegmentRow> lock_segments(SegmentWriter& writer, std::vector<SegmentRow> rows) {
  std::erase_if(rows, [&](const SegmentRow& row) { return !writer.try_lock(row); });
  return rows;
}

void copy_live_documents(SegmentWriter& writer, std::span<const SegmentDocuments> sources) {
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
  std::vector<SegmentDocuments> sources;
  for (const SegmentRow& row : rows) {
    const std::vector<Tombstone> tombstones =
        read_tombstones(tables, Visibility::SnapshotNoPredicateLocks, row.facts.first_document,
                        row.facts.last_document);
    sources.push_back(read_segment_documents(tables, row, tombstones, SummaryUse::Fresh));
  }
  copy_live_documents(writer, sources);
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

std::vector<SegmentRow> small_segments(std::span<const SegmentRow> rows) {
  std::vector<SegmentSize> sizes;
  for (const SegmentRow& row : rows) {
    sizes.push_back(SegmentSize::of(row.facts));
  }
  return rows_at(rows, choose_small_segments(sizes));
}

void merge_window(SegmentWriter& writer, SegmentNumber from) {
  Tables& tables = writer.tables();
  tables.advance_snapshot();
  const std::vector<SegmentRow> rows =
      read_segment_rows(tables, Visibility::SnapshotNoPredicateLocks, from);
  // What others have taken must not count towards the size that justifies copying the rest.
  rewrite_segments(writer, small_segments(lock_segments(writer, small_segments(rows))));
}

std::int64_t nodes_of(std::span<const Tombstone> tombstones) {
  std::int64_t nodes = 0;
  for (const Tombstone& tombstone : tombstones) {
    nodes += tombstone.nodes;
  }
  return nodes;
}

void purge_largely_dead_segments(SegmentWriter& writer) {
  Tables& tables = writer.tables();
  tables.advance_snapshot();
  const std::vector<Tombstone> tombstones =
      read_tombstones(tables, Visibility::SnapshotNoPredicateLocks);
  for (const SegmentRow& row : read_segment_rows(tables, Visibility::SnapshotNoPredicateLocks)) {
    if (is_largely_dead(row.facts.nodes, nodes_of(tombstones_within(row.facts, tombstones))) &&
        is_largely_dead(
            row.facts.nodes,
            nodes_of(read_segment_documents(tables, row, tombstones, SummaryUse::Cached).dead)) &&
        writer.try_lock(row)) {
      rewrite_segments(writer, {&row, 1});
    }
  }
}

SegmentSize live_size(Tables& tables, const SegmentRow& row) {
  const SegmentSize size = SegmentSize::of(row.facts);
  const std::vector<Tombstone> tombstones =
      read_tombstones(tables, Visibility::SnapshotNoPredicateLocks, row.facts.first_document,
                      row.facts.last_document);
  if (tombstones.empty()) {
    return size;
  }
  const SegmentDocuments contents =
      read_segment_documents(tables, row, tombstones, SummaryUse::Fresh);
  return size.without(nodes_of(contents.dead), std::ssize(contents.dead));
}

}  // namespace

void Deletions::add(DocumentId document, std::int64_t nodes) {
  expect_intact(nodes > 0 && nodes < kNoPre, "the row of a document is out of range");
  writer_.add_tombstone(document, nodes);
  nodes_ += nodes;
  is_purge_due_ = is_purge_due_ || is_purge_due(document, nodes_);
}

void Deletions::finish() {
  writer_.flush_tombstones();
  if (std::exchange(is_purge_due_, false)) {
    purge_largely_dead_segments(writer_);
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
    if (group.size() > 1 || live[group.front()].documents < rows[group.front()].facts.documents) {
      rewrite_segments(writer, lock_segments(writer, rows_at(rows, group)));
    }
  }
}

}  // namespace xmlrox::pg
