#include "pg/store/row_writer.hpp"

#include "pg/compat.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/index.h"
#include "catalog/pg_am_d.h"
#include "executor/executor.h"
#include "storage/lmgr.h"
}

namespace xmlrox::pg {
namespace {

// Such an index needs no code of the owner's choosing to be run.
bool is_plain_btree(Relation index, const IndexInfo* info) {
  return index->rd_rel->relam == BTREE_AM_OID && info->ii_Expressions == nullptr &&
         info->ii_Predicate == nullptr && info->ii_ExclusionOps == nullptr &&
         index->rd_index->indimmediate;
}

// The primary key itself, or the twin that REINDEX CONCURRENTLY is building.
bool has_key_of(Relation index, Relation primary_key) {
  return index->rd_index->indisunique && index->rd_index->indnkeyatts == 1 &&
         index->rd_index->indkey.values[0] == primary_key->rd_index->indkey.values[0] &&
         index->rd_opfamily[0] == primary_key->rd_opfamily[0] &&
         index->rd_indcollation[0] == primary_key->rd_indcollation[0];
}

template <typename T>
std::span<T> palloc_pointers(std::size_t count) {
  return {static_cast<T*>(palloc(count * sizeof(void*))), count};
}

}  // namespace

template <typename Body>
void RowWriter::write(Body body) {
  tables_.call([&] {
    CHECK_FOR_INTERRUPTS();
    if (relation_ == nullptr) {
      open();
    }
    MemoryContext lasting = MemoryContextSwitchTo(scratch_);
    body();
    MemoryContextSwitchTo(lasting);
    MemoryContextReset(scratch_);
  });
}

void RowWriter::open() {
  Relation relation = tables_.relation(table_);
  tables_.primary_key(table_);
  const ::List* oids = RelationGetIndexList(relation);
  indexes_ = palloc_pointers<Relation>(list_length(oids));
  index_infos_ = palloc_pointers<IndexInfo*>(list_length(oids));
  for (int i = 0; i < list_length(oids); ++i) {
    indexes_[i] = index_open(list_nth_oid(oids, i), RowExclusiveLock);
    index_infos_[i] = BuildIndexInfo(indexes_[i]);
    if (!is_plain_btree(indexes_[i], index_infos_[i])) {
      refuse_altered(tables_.schema(), table_name(table_),
                     "has an index that is not a plain B-tree on columns");
    }
  }
  scratch_ = AllocSetContextCreate(CurrentMemoryContext, "xmlrox write", ALLOCSET_DEFAULT_SIZES);
  relation_ = relation;
}

TupleTableSlot* RowWriter::slot(std::size_t index) {
  if (slots_[index] == nullptr) {
    MemoryContext outer = MemoryContextSwitchTo(MemoryContextGetParent(scratch_));
    slots_[index] = table_slot_create(relation_, nullptr);
    MemoryContextSwitchTo(outer);
  }
  return slots_[index];
}

TupleTableSlot* RowWriter::fill_free_slot(Values values) {
  TupleTableSlot* row = ExecClearTuple(slot(held_back_));
  std::ranges::copy(values, row->tts_values);
  std::fill_n(row->tts_isnull, values.size(), false);
  ExecMaterializeSlot(ExecStoreVirtualTuple(row));
  return row;
}

void RowWriter::append(Values values) {
  write([&] {
    fill_free_slot(values);
    if (++held_back_ == kBatchRows) {
      insert_batch(holds_blocks(table_) ? tables_.bulk_insert_state(kBatchRows) : nullptr);
    }
  });
}

void RowWriter::flush() {
  if (held_back_ > 0) {
    write([&] { insert_batch(nullptr); });
  }
}

void RowWriter::insert_batch(BulkInsertState bulk) {
  const std::size_t count = std::exchange(held_back_, 0);
  table_multi_insert(relation_, slots_.data(), static_cast<int>(count), GetCurrentCommandId(true),
                     0, bulk);
  if (bulk != nullptr) {
    ReleaseBulkInsertStatePin(bulk);
  }
  for (TupleTableSlot* row : std::span(slots_).first(count)) {
    add_index_entries(row, UNIQUE_CHECK_YES);
  }
}

bool RowWriter::add_index_entry(std::size_t index, TupleTableSlot* row, IndexUniqueCheck check) {
  IndexInfo* info = index_infos_[index];
  if (!info->ii_ReadyForInserts) {
    return true;
  }
  std::array<Datum, INDEX_MAX_KEYS> key;
  std::array<bool, INDEX_MAX_KEYS> nulls;
  FormIndexDatum(info, row, nullptr, key.data(), nulls.data());
  return index_insert(indexes_[index], key.data(), nulls.data(), &row->tts_tid, relation_,
                      info->ii_Unique ? check : UNIQUE_CHECK_NO, /*indexUnchanged=*/false, info) ||
         check != UNIQUE_CHECK_PARTIAL;
}

// The key comes first. Only once it is free is a duplicate in another unique index an error.
bool RowWriter::add_index_entries(TupleTableSlot* row, IndexUniqueCheck key_check) {
  for (const bool is_key : {true, false}) {
    for (std::size_t i = 0; i < indexes_.size(); ++i) {
      if (has_key_of(indexes_[i], tables_.primary_key(table_)) == is_key &&
          !add_index_entry(i, row, is_key ? key_check : UNIQUE_CHECK_YES)) {
        return false;
      }
    }
  }
  return true;
}

// A speculative insertion, as ON CONFLICT makes.
std::optional<ItemPointerData> RowWriter::try_insert(Values values) {
  std::optional<ItemPointerData> position;
  write([&] {
    TupleTableSlot* row = fill_free_slot(values);
    const TransactionId transaction = GetCurrentTransactionId();
    const uint32 token = SpeculativeInsertionLockAcquire(transaction);
    table_tuple_insert_speculative(relation_, row, GetCurrentCommandId(true), 0, nullptr, token);
    if (add_index_entries(row, UNIQUE_CHECK_PARTIAL)) {
      position = row->tts_tid;
    }
    table_tuple_complete_speculative(relation_, row, token, position.has_value());
    SpeculativeInsertionLockRelease(transaction);
  });
  return position;
}

void RowWriter::check_replica_identity() {
  if (!may_change_rows_) {
    CheckCmdReplicaIdentity(relation_, CMD_DELETE);
    may_change_rows_ = true;
  }
}

ItemPointerData RowWriter::update(ItemPointerData position, Values values) {
  write([&] {
    check_replica_identity();
    TupleTableSlot* row = fill_free_slot(values);
    if (update_table_row(relation_, &position, row, tables_.snapshot())) {
      add_index_entries(row, UNIQUE_CHECK_YES);
    }
    position = row->tts_tid;
  });
  return position;
}

void RowWriter::remove(ItemPointerData position) {
  write([&] {
    check_replica_identity();
    simple_table_tuple_delete(relation_, &position, tables_.snapshot());
  });
}

TM_Result RowWriter::lock(ItemPointerData position, LockWaitPolicy wait) {
  return lock(position, wait, 0);
}

std::optional<ItemPointerData> RowWriter::lock_latest(ItemPointerData position) {
  const TM_Result result = lock(position, LockWaitBlock, TUPLE_LOCK_FLAG_FIND_LAST_VERSION);
  return result == TM_Ok ? std::optional(position) : std::nullopt;
}

TM_Result RowWriter::lock(ItemPointerData& position, LockWaitPolicy wait, std::uint8_t flags) {
  TM_Result result = TM_Ok;
  write([&] {
    TM_FailureData failure;
    TupleTableSlot* row = slot(held_back_);
    result = table_tuple_lock(relation_, &position, tables_.snapshot(), row,
                              GetCurrentCommandId(true), LockTupleExclusive, wait, flags, &failure);
    ExecClearTuple(row);
  });
  return result;
}

}  // namespace xmlrox::pg
