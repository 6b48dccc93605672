#include "pg/store/segment_writer.hpp"

#include "pg/schema/collection_settings.hpp"
#include "pg/settings.hpp"
#include "pg/store/heap_segment.hpp"
#include "pg/store/own_triggers.hpp"
#include "shred/segment_revision.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "commands/sequence.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace xmlrox::pg {
namespace {

bool is_sequence_owned_by(Oid relation, Oid owner) {
  HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relation));
  if (tuple == nullptr) {
    return false;
  }
  const auto* form = reinterpret_cast<const FormData_pg_class*>(GETSTRUCT(tuple));
  const bool matches = form->relkind == RELKIND_SEQUENCE && form->relowner == owner;
  ReleaseSysCache(tuple);
  return matches;
}

// Logical replication copies rows but not sequences.
[[noreturn]] void refuse_lagging_sequence(Oid schema) {
  const char* name = get_namespace_name(schema);
  ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                  errmsg("the sequences of collection \"%s\" are behind its contents", name),
                  errhint("If it was a logical replica and is one no longer, run "
                          "SELECT xmlrox.advance_sequences(%s).",
                          quote_literal_cstr(name))));
  pg_unreachable();
}

}  // namespace

BuildOptions build_options() {
  BuildOptions options;
  options.memory_bytes =
      std::min(static_cast<std::size_t>(maintenance_work_mem) * 1024, query_memory_limit() / 2);
  return options;
}

SegmentWriter::SegmentWriter(Tables& tables)
    : tables_(tables),
      segments_(tables, Table::Segments),
      tombstones_(tables, Table::Tombstones),
      segment_sequence_(find_sequence("segment_numbers")),
      document_sequence_(find_sequence("document_ids")) {
  blocks_.reserve(kBlockTableCount);
  for (const BlockTable table : kBlockTables) {
    blocks_.emplace_back(tables, table_of(table));
  }
  if (const std::optional<SegmentRow> newest = read_newest_segment_row(tables)) {
    first_number_ = last_number_ = newest->number;
    last_document_ = newest->facts.last_document;
  }
}

Oid SegmentWriter::find_sequence(const char* name) const {
  return tables_.call([&] {
    const Oid sequence = get_relname_relid(name, tables_.schema());
    if (!is_sequence_owned_by(sequence, tables_.relation(Table::Segments)->rd_rel->relowner)) {
      refuse_altered(tables_.schema(), name, "is missing");
    }
    return sequence;
  });
}

std::int64_t SegmentWriter::next_above(Oid sequence, std::int64_t floor) {
  return call_pg([&] {
    const std::int64_t value = nextval_internal(sequence, /*check_permissions=*/false);
    if (value <= floor) {
      refuse_lagging_sequence(tables_.schema());
    }
    return value;
  });
}

DocumentId SegmentWriter::new_document_id() {
  last_document_ = next_above(document_sequence_, last_document_);
  return last_document_;
}

std::uint32_t SegmentWriter::format() {
  if (format_ == 0) {
    const int version =
        tables_.call([&] { return collection_version(tables_.relation(Table::Documents)); });
    format_ = version < 2 ? 1 : kFormatVersion;
  }
  return format_;
}

SegmentBuilder& SegmentWriter::start_document(DocumentId id) {
  if (builder_ == nullptr) {
    last_number_ = next_above(segment_sequence_, last_number_);
    BuildOptions options = build_options();
    options.format = format();
    builder_ = SegmentBuilder::create(*this, options,
                                      ParallelAssembly::is_enabled() ? &assembly_ : nullptr);
  }
  builder_->set_next_document(id);
  return *builder_;
}

void SegmentWriter::store_block(SegmentNumber segment, const BlockKey& key,
                                std::string_view bytes) {
  alignas(varlena) std::array<char, VARHDRSZ + kMaxBlockBytes> data;
  if (bytes.size() > kMaxBlockBytes) {
    throw std::logic_error("a block is longer than a page");
  }
  SET_VARSIZE(data.data(), VARHDRSZ + bytes.size());
  bytes.copy(data.data() + VARHDRSZ, bytes.size());
  blocks(key.table).append({Int64GetDatum(segment), Int64GetDatum(key.first),
                            Int32GetDatum(key.stream), PointerGetDatum(data.data())});
}

void SegmentWriter::store(const BlockKey& key, std::string_view bytes) {
  if (key.table == BlockTable::Summary && key.stream == kSummaryStream) {
    new_summary_.store(key, bytes);
  } else {
    store_block(last_number_, key, bytes);
  }
}

// Those of the segment that is being finished, which no snapshot sees yet.
class SegmentWriter::NewBlocks final : public BlockSource, public BlockEditor {
 public:
  explicit NewBlocks(SegmentWriter& writer) : writer_(writer) {}

  std::string_view fetch(const BlockKey& key) override {
    if (writer_.new_summary_.blocks.contains(key)) {
      return writer_.new_summary_.fetch(key);
    }
    return copies_[key.table] = copy_latest_block(writer_.tables_, writer_.last_number_, key);
  }
  void store(const BlockKey& key, std::string_view bytes) override { writer_.store(key, bytes); }
  void remove(const BlockKey& key) override { writer_.new_summary_.blocks.erase(key); }

 private:
  SegmentWriter& writer_;
  std::map<BlockTable, std::string> copies_;
};

const TextIndexOptions& SegmentWriter::text_index_options() {
  return text_index_options_
             ? *text_index_options_
             : text_index_options_.emplace(TextIndexOptions{text_index_language(tables_.schema()),
                                                            build_options().memory_bytes});
}

SegmentFacts SegmentWriter::add_text_index(const SegmentFacts& facts) {
  if (facts.is_all_in_summary() || !text_index_options().language) {
    return facts;
  }
  flush_blocks();
  auto source = std::make_unique<NewBlocks>(*this);
  NewBlocks& blocks = *source;
  const std::shared_ptr<const Summary> summary = Summary::read(blocks, facts);
  return reindex_text(Segment(summary, std::move(source), tables_.id()), facts,
                      text_index_options(), blocks);
}

void SegmentWriter::finish_segment(const NumberRanges& retired) {
  if (builder_ == nullptr) {
    return;
  }
  SegmentFacts facts = builder_->finish(retired);
  builder_.reset();
  facts = add_text_index(facts);
  for (const auto& [key, bytes] : std::exchange(new_summary_.blocks, {})) {
    store_block(last_number_, key, bytes);
  }
  store_row(last_number_, facts);
}

void SegmentWriter::flush_blocks() {
  for (RowWriter& table : blocks_) {
    table.flush();
  }
}

void SegmentWriter::store_row(SegmentNumber segment, const SegmentFacts& facts,
                              std::optional<ItemPointerData> old_row) {
  flush_blocks();
  const RowWriter::Values row = {Int64GetDatum(segment),
                                 UInt32GetDatum(facts.format),
                                 Int64GetDatum(facts.nodes),
                                 Int64GetDatum(facts.documents),
                                 Int64GetDatum(facts.first_document),
                                 Int64GetDatum(facts.last_document),
                                 Int64GetDatum(facts.bytes),
                                 Int64GetDatum(facts.summary_bytes),
                                 Int64GetDatum(facts.summary_hash)};
  if (old_row) {
    segments_.update(*old_row, row);
  } else {
    segments_.append(row);
    segments_.flush();
  }
}

class SegmentWriter::RevisedBlocks final : public BlockEditor {
 public:
  RevisedBlocks(SegmentWriter& writer, SegmentNumber segment)
      : writer_(writer), segment_(segment) {}

  void store(const BlockKey& key, std::string_view bytes) override {
    writer_.store_block(segment_, key, bytes);
  }

  void remove(const BlockKey& key) override {
    writer_.blocks(key.table).remove(writer_.tables_.call(
        [&] { return find_block_row(writer_.tables_, segment_, key).position(); }));
  }

 private:
  SegmentWriter& writer_;
  SegmentNumber segment_;
};

std::optional<DocumentId> SegmentWriter::revise(const Segment& segment,
                                                std::span<const ValueChange> changes) {
  if (!can_revise(segment, changes) || !is_worth_revising(segment, changes)) {
    return std::nullopt;
  }
  const std::vector<SegmentRow> rows =
      read_segment_rows(tables_, Visibility::SnapshotNoPredicateLocks);
  const auto row =
      std::ranges::find(rows, segment.order(changes.front().node).document,
                        [](const SegmentRow& each) { return each.facts.last_document; });
  if (row == rows.end() || !try_lock(*row)) {
    return std::nullopt;
  }
  RevisedBlocks blocks(*this, row->number);
  const SegmentFacts facts =
      revise_segment(segment, row->facts, changes, new_document_id(), blocks);
  store_row(row->number, facts, row->position);
  return facts.last_document;
}

void SegmentWriter::reindex(const SegmentRow& row, const Segment& segment) {
  RevisedBlocks blocks(*this, row.number);
  store_row(row.number, reindex_text(segment, row.facts, text_index_options(), blocks),
            row.position);
}

bool SegmentWriter::try_lock(const SegmentRow& row) {
  return segments_.lock(row.position, LockWaitSkip) == TM_Ok;
}

void SegmentWriter::remove(const SegmentRow& row, std::span<const Tombstone> its_tombstones) {
  for (const BlockTable table : kBlockTables) {
    if (table == BlockTable::Summary || !row.facts.is_all_in_summary()) {
      remove_blocks(table, row.number);
    }
  }
  for (const Tombstone& tombstone : its_tombstones) {
    tombstones_.remove(tombstone.position);
  }
  segments_.remove(row.position);
}

void SegmentWriter::remove_blocks(BlockTable table, SegmentNumber segment) {
  std::vector<ItemPointerData> positions;
  tables_.call([&] {
    KeyScan scan = tables_.begin_scan(table_of(table), 1, Visibility::SnapshotNoPredicateLocks);
    scan.seek({key_is(1, Int64GetDatum(segment))});
    while (scan.next()) {
      positions.push_back(scan.position());
    }
    scan.end();
  });
  for (const ItemPointerData& position : positions) {
    blocks(table).remove(position);
  }
}

void SegmentWriter::add_tombstone(DocumentId document, std::int64_t nodes) {
  tombstones_.append({Int64GetDatum(document), Int64GetDatum(nodes)});
}

}  // namespace xmlrox::pg
