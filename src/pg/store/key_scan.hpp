// A scan of a table through its primary key. It may raise server errors and has no destructor, so
// it is for use inside Tables::call.
#pragma once

#include <cstdint>
#include <initializer_list>

#include "pg/postgres.hpp"

extern "C" {
#include "access/genam.h"
#include "executor/tuptable.h"
#include "utils/snapshot.h"
}

namespace xmlrox::pg {

enum class Visibility : std::uint8_t {
  Snapshot,                  // with the predicate locks that SERIALIZABLE needs
  SnapshotNoPredicateLocks,  // for upkeep, and for rows that never change
  Latest,  // what has been committed by now, and all that this transaction has written
  Dirty,   // also the rows of open transactions, as a uniqueness check sees them
};

class KeyScan {
 public:
  struct Condition {
    AttrNumber key_column;  // from one
    StrategyNumber strategy;
    Datum value;
  };

  static KeyScan begin(Relation table, Relation index, int key_count, Snapshot snapshot,
                       Visibility visibility);

  bool is_open() const { return scan_ != nullptr; }

  // As many conditions as `begin` was told, in the order of their columns.
  void seek(std::initializer_list<Condition> conditions);
  bool next(ScanDirection direction = ForwardScanDirection);
  void end();

  // Of the current row, whose page stays pinned until the scan moves. Columns count from zero.
  Datum column(int index) const { return row_->tts_values[index]; }
  std::int64_t int64_column(int index) const { return DatumGetInt64(column(index)); }
  ItemPointerData position() const { return row_->tts_tid; }
  TupleTableSlot* row() const { return row_; }

  // After a Dirty scan found a row, says who is still writing it.
  const SnapshotData& dirty_snapshot() const { return *dirty_; }

 private:
  IndexScanDesc scan_;
  TupleTableSlot* row_;
  Snapshot filter_;
  Snapshot dirty_;
};

inline KeyScan::Condition key_is(AttrNumber key_column, Datum value) {
  return {key_column, BTEqualStrategyNumber, value};
}

inline KeyScan::Condition key_from(std::int64_t first) {
  return {1, BTGreaterEqualStrategyNumber, Int64GetDatum(first)};
}

inline KeyScan::Condition key_up_to(std::int64_t last) {
  return {1, BTLessEqualStrategyNumber, Int64GetDatum(last)};
}

}  // namespace xmlrox::pg
