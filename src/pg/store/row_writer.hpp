// Changes the rows of one of a collection's tables, and keeps its indexes, without the executor.
#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <optional>

#include "pg/store/tables.hpp"

extern "C" {
#include "access/heapam.h"
}

namespace xmlrox::pg {

// `tables` must outlive it, and must not be released meanwhile.
class RowWriter {
 public:
  using Values = std::initializer_list<Datum>;

  RowWriter(Tables& tables, Table table) : tables_(tables), table_(table) {}

  // Held back to be inserted with others, at the latest by `flush`.
  void append(Values values);
  void flush();

  // Nothing, with no trace left, when another row has the same primary key or may get it.
  std::optional<ItemPointerData> try_insert(Values values);

  // These take a row that no other transaction can be changing.
  ItemPointerData update(ItemPointerData position, Values values);
  void remove(ItemPointerData position);

  TM_Result lock(ItemPointerData position, LockWaitPolicy wait);

  // Waits, and follows the row's updates. Nothing if they end in a deletion.
  std::optional<ItemPointerData> lock_latest(ItemPointerData position);

 private:
  static constexpr std::size_t kBatchRows = 64;

  // Runs `body` with memory that is freed afterwards.
  template <typename Body>
  void write(Body body);

  void open();
  TM_Result lock(ItemPointerData& position, LockWaitPolicy wait, std::uint8_t flags);
  void check_replica_identity();
  TupleTableSlot* slot(std::size_t index);
  TupleTableSlot* fill_free_slot(Values values);
  void insert_batch(BulkInsertState bulk);
  bool add_index_entry(std::size_t index, TupleTableSlot* row, IndexUniqueCheck check);
  bool add_index_entries(TupleTableSlot* row, IndexUniqueCheck key_check);

  Tables& tables_;
  Table table_;

  // All of these belong to the lease of `tables_`.
  Relation relation_ = nullptr;
  std::span<Relation> indexes_;
  std::span<IndexInfo*> index_infos_;
  MemoryContext scratch_ = nullptr;
  std::array<TupleTableSlot*, kBatchRows> slots_{};

  std::size_t held_back_ = 0;
  bool may_change_rows_ = false;
};

}  // namespace xmlrox::pg
