// Adds segments to a collection, and removes them.
#pragma once

#include <cstdint>
#include <memory>

#include "fulltext/index_builder.hpp"
#include "pg/store/parallel_assembly.hpp"
#include "pg/store/row_writer.hpp"
#include "pg/store/segment_rows.hpp"
#include "shred/segment_builder.hpp"
#include "storage/segment.hpp"
#include "storage/value_change.hpp"

namespace xmlrox::pg {

// Within maintenance_work_mem.
BuildOptions build_options();

// After an exception it is good for nothing, and the transaction must abort.
class SegmentWriter final : private BlockSink {
 public:
  explicit SegmentWriter(Tables& tables);

  Tables& tables() const { return tables_; }
  DocumentId new_document_id();
  void expect_input(std::int64_t bytes) { assembly_.expect_input(bytes); }

  // Where to send the document. Ids must ascend within a segment.
  SegmentBuilder& start_document(DocumentId id);

  bool is_full() const { return builder_ != nullptr && builder_->is_full(); }

  // Stores the segment that is being built, if there is one. The transaction must remove the
  // `retired` segments, or have seen that they are gone.
  void finish_segment(const NumberRanges& retired = {});

  // A collection stays in the format of its version until it is upgraded.
  std::uint32_t format();

  // False when another transaction has it, or has removed it. Never waits.
  bool try_lock(const SegmentRow& row);

  // The segment must be locked.
  void remove(const SegmentRow& row, std::span<const Tombstone> its_tombstones);

  // Changes values of a large document within its segment, and returns its new id. Nothing if that
  // would not pay, or another transaction has the segment.
  std::optional<DocumentId> revise(const Segment& segment, std::span<const ValueChange> changes);

  // By the latest setting.
  const TextIndexOptions& text_index_options();

  // Gives a locked segment that text index, or none.
  void reindex(const SegmentRow& row, const Segment& segment);

  void add_tombstone(DocumentId document, std::int64_t nodes);
  void flush_tombstones() { tombstones_.flush(); }

  // The highest numbers that there were at first, and that it has used since.
  SegmentNumber first_number() const { return first_number_; }
  SegmentNumber last_number() const { return last_number_; }

 private:
  class RevisedBlocks;
  class NewBlocks;

  void store(const BlockKey& key, std::string_view bytes) override;
  SegmentFacts add_text_index(const SegmentFacts& facts);
  void flush_blocks();
  void store_block(SegmentNumber segment, const BlockKey& key, std::string_view bytes);
  void store_row(SegmentNumber segment, const SegmentFacts& facts,
                 std::optional<ItemPointerData> old_row = {});
  RowWriter& blocks(BlockTable table) {
    return blocks_[std::ranges::find(kBlockTables, table) - kBlockTables.begin()];
  }
  void remove_blocks(BlockTable table, SegmentNumber segment);
  Oid find_sequence(const char* name) const;
  std::int64_t next_above(Oid sequence, std::int64_t floor);

  Tables& tables_;
  RowWriter segments_;
  RowWriter tombstones_;
  std::vector<RowWriter> blocks_;  // for each of kBlockTables
  Oid segment_sequence_;
  Oid document_sequence_;
  SegmentNumber first_number_ = 0;
  SegmentNumber last_number_ = 0;
  DocumentId last_document_ = 0;
  std::uint32_t format_ = 0;
  std::optional<TextIndexOptions> text_index_options_;
  MemoryBlocks new_summary_;  // waits, since a text index adds to it
  ParallelAssembly assembly_;
  std::unique_ptr<SegmentBuilder> builder_;
};

}  // namespace xmlrox::pg
