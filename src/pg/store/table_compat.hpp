// The table access calls that differ between PostgreSQL 15 and 18. These may raise server errors.
#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include "access/genam.h"
#include "access/tableam.h"
}

namespace xmlrox::pg {

inline IndexScanDesc begin_index_scan(Relation table, Relation index, Snapshot snapshot,
                                      int key_count) {
#if PG_VERSION_NUM >= 180000
  return index_beginscan(table, index, snapshot, nullptr, key_count, 0);
#else
  return index_beginscan(table, index, snapshot, key_count, 0);
#endif
}

// True when the new version needs entries in the table's B-trees.
inline bool update_table_row(Relation table, ItemPointer old_row, TupleTableSlot* new_row,
                             Snapshot snapshot) {
#if PG_VERSION_NUM >= 160000
  TU_UpdateIndexes indexes = TU_None;
  simple_table_tuple_update(table, old_row, new_row, snapshot, &indexes);
  return indexes == TU_All;
#else
  bool needs_entries = false;
  simple_table_tuple_update(table, old_row, new_row, snapshot, &needs_entries);
  return needs_entries;
#endif
}

}  // namespace xmlrox::pg
