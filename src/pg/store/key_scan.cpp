#include "pg/store/key_scan.hpp"

#include "pg/compat.hpp"
#include "pg/store/layout.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_type_d.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::size_t kMaxKeyConditions = 3;

// Only bigint keys are compared by range.
RegProcedure key_comparison(Oid type, StrategyNumber strategy) {
  if (strategy != BTEqualStrategyNumber) {
    return strategy == BTGreaterEqualStrategyNumber ? F_INT8GE : F_INT8LE;
  }
  if (type == TEXTOID) {
    return F_TEXTEQ;
  }
  return type == INT4OID ? F_INT4EQ : F_INT8EQ;
}

}  // namespace

KeyScan KeyScan::begin(Relation table, Relation index, int key_count, Snapshot snapshot,
                       Visibility visibility) {
  KeyScan scan{};
  if (visibility == Visibility::Dirty) {
    scan.dirty_ = static_cast<Snapshot>(palloc0(sizeof(SnapshotData)));
    InitDirtySnapshot(*scan.dirty_);
    snapshot = scan.dirty_;
  } else if (visibility == Visibility::Latest) {
    snapshot = SnapshotSelf;
  } else if (visibility == Visibility::SnapshotNoPredicateLocks && IsolationIsSerializable()) {
    // Only a scan under an MVCC snapshot takes predicate locks.
    scan.filter_ = std::exchange(snapshot, SnapshotAny);
  }
  scan.row_ = table_slot_create(table, nullptr);
  scan.scan_ = begin_index_scan(table, index, snapshot, key_count);
  return scan;
}

void KeyScan::seek(std::initializer_list<Condition> conditions) {
  std::array<ScanKeyData, kMaxKeyConditions> keys;
  int count = 0;
  for (const Condition& condition : conditions) {
    const Oid type = scan_->indexRelation->rd_opcintype[condition.key_column - 1];
    ScanKeyInit(&keys[count++], condition.key_column, condition.strategy,
                key_comparison(type, condition.strategy), condition.value);
  }
  index_rescan(scan_, keys.data(), count, nullptr, 0);
}

bool KeyScan::next(ScanDirection direction) {
  Relation table = scan_->heapRelation;
  while (true) {
    CHECK_FOR_INTERRUPTS();
    if (!index_getnext_slot(scan_, direction, row_)) {
      return false;
    }
    if (filter_ == nullptr || table_tuple_satisfies_snapshot(table, row_, filter_)) {
      break;
    }
  }
  slot_getallattrs(row_);
  for (int i = 0; i < row_->tts_nvalid; ++i) {
    if (row_->tts_isnull[i]) {
      refuse_altered(RelationGetNamespace(table), RelationGetRelationName(table), "holds a null");
    }
  }
  return true;
}

void KeyScan::end() {
  if (!is_open()) {
    return;
  }
  index_endscan(scan_);
  ExecDropSingleTupleTableSlot(row_);
  if (dirty_ != nullptr) {
    pfree(dirty_);
  }
  *this = {};
}

}  // namespace xmlrox::pg
