#include "pg/store/tables.hpp"

#include "pg/store/stored_collection.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/relation.h"
#include "access/xact.h"
#include "storage/lmgr.h"
#include "tcop/utility.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

// A write may fill this part of the shared buffers, as a sequential scan may.
constexpr int kShareOfBuffers = 4;

}  // namespace

Tables::Tables(Oid collection, Use use, AclMode privilege)
    : lock_mode_(use == Use::Write ? RowExclusiveLock : AccessShareLock) {
  call_pg([&] { find_and_lock(collection, use); });
  call([&] {
    if (privilege != ACL_NO_RIGHTS) {
      check_collection_privilege(relation(Table::Documents), privilege);
    }
    check_all(use);
  });
}

// Outside the lease, so that the locks last as long as the transaction.
void Tables::find_and_lock(Oid collection, Use use) {
  if (use == Use::Write) {
    PreventCommandIfReadOnly("a write to a collection");
    PreventCommandIfParallelMode("a write to a collection");
  }
  schema_ = schema_of_collection(collection);
  if (!OidIsValid(schema_)) {
    refuse_missing_collection(collection);
  }
  for (const Table table : kTables) {
    oids_[table] = get_relname_relid(table_name(table), schema_);
    if (!OidIsValid(oids_[table])) {
      if (schema_of_collection(collection) != schema_) {  // dropped while this waited for a lock
        refuse_missing_collection(collection);
      }
      refuse_altered(schema_, table_name(table), "is missing");
    }
    if (use != Use::Glance) {
      LockRelationOid(oids_[table], lock_mode_);
    }
  }
  if (id() != collection) {
    refuse_missing_collection(collection);
  }
}

void Tables::check_all(Use use) {
  // A privilege on the view opens the tables only because its owner has them all.
  const Oid owner = relation(Table::Documents)->rd_rel->relowner;
  for (const Table table : std::span(kTables).subspan(1)) {
    Relation storage = relation(table);
    if (storage->rd_rel->relowner != owner) {
      refuse_altered(schema_, table_name(table), "does not have the same owner as \"documents\"");
    }
    check_no_row_security(storage);
    if (use == Use::Write) {
      check_table_is_writable(table, storage);
    }
  }
}

std::string Tables::name() const {
  return collection_name(id()).value_or("");
}

void Tables::advance_snapshot() {
  call([&] {
    Held& held = lease_.state<Held>();
    for (KeyScan& scan : held.lookups) {
      scan.end();
    }
    UnregisterSnapshot(std::exchange(held.snapshot, nullptr));
    CommandCounterIncrement();
    held.snapshot = RegisterSnapshot(GetTransactionSnapshot());
  });
}

Relation Tables::relation(Table table) {
  Relation& held = lease_.state<Held>().relations[table];
  if (held == nullptr) {
    Relation opened = try_relation_open(oids_[table], lock_mode_);
    if (opened == nullptr) {
      refuse_missing_collection(id());
    }
    check_table_shape(table, opened);
    held = opened;
  }
  return held;
}

Relation Tables::primary_key(Table table) {
  Relation& held = lease_.state<Held>().primary_keys[table];
  if (held == nullptr) {
    Relation heap = relation(table);
    list_free(RelationGetIndexList(heap));  // fills in rd_pkindex
    const Oid index = heap->rd_pkindex;
    Relation opened = OidIsValid(index) ? index_open(index, lock_mode_) : nullptr;
    check_primary_key_shape(table, heap, opened);
    held = opened;
  }
  return held;
}

Snapshot Tables::snapshot() {
  Snapshot& held = lease_.state<Held>().snapshot;
  if (held == nullptr) {
    if (!ActiveSnapshotSet()) {
      elog(ERROR, "a collection cannot be read without a snapshot");
    }
    held = RegisterSnapshot(GetActiveSnapshot());
  }
  return held;
}

KeyScan Tables::begin_scan(Table table, int key_count, Sight sight) {
  return KeyScan::begin(relation(table), primary_key(table), key_count, snapshot(), sight);
}

KeyScan& Tables::lookup(Table table) {
  KeyScan& held = lease_.state<Held>().lookups[table];
  if (!held.is_open()) {
    held = begin_scan(table, primary_key(table)->rd_index->indnkeyatts, Sight::Unwatched);
  }
  return held;
}

BulkInsertState Tables::bulk_insert_state(std::size_t pages) {
  pages_written_ += pages;
  if (std::cmp_less(pages_written_, NBuffers / kShareOfBuffers)) {
    return nullptr;
  }
  Held& held = lease_.state<Held>();
  if (held.bulk_insert_state == nullptr) {
    MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(&held));
    held.bulk_insert_state = GetBulkInsertState();
    MemoryContextSwitchTo(outer);
  }
  return held.bulk_insert_state;
}

}  // namespace xmlrox::pg
