#include "pg/store/tables.hpp"

#include "pg/store/own_triggers.hpp"
#include "pg/store/schema_lookup.hpp"
#include "pg/text.hpp"
#include "storage/block_store.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/relation.h"
#include "access/xact.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/inval.h"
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
  if (call_pg([&] { return use == Use::Read && lock_checked(collection); })) {
    call_pg([&] { check_privilege(privilege); });
    catch_up_with_new_collection();
    return;
  }
  const std::uint64_t catalog_changes = call_pg(count_catalog_changes);
  call_pg([&] { find_and_lock(collection, use); });
  call([&] {
    relation(Table::Documents);
    check_privilege(privilege);
    check_all(use);
    if (use == Use::Read && !has_row_security()) {
      keep_checked_layout(layout_, catalog_changes);
    }
  });
  if (use == Use::Read) {
    catch_up_with_new_collection();
  }
}

// A statement that waits for a table to be dropped and made again takes its snapshot afterwards.
// A call finds its collection only once it runs, and with its own snapshot would find it empty.
void Tables::catch_up_with_new_collection() {
  if (IsolationUsesXactSnapshot() ||
      !call_pg([&] { return is_schema_newer_than_snapshot(schema()); })) {
    return;
  }
  if (IsInParallelMode()) {
    fail_sql(ERRCODE_T_R_SERIALIZATION_FAILURE,
             "collection \"" + name() + "\" was made after this parallel query began",
             "Run the query again.");
  }
  Snapshot latest = call_pg(GetLatestSnapshot);
  later_snapshot_.resize(EstimateSnapshotSpace(latest));
  SerializeSnapshot(latest, later_snapshot_.data());
}

// These two locks hold off a drop or a truncation. The others are taken as tables are read.
bool Tables::lock_checked(Oid collection) {
  const Layout* checked = find_checked_layout(collection);
  if (checked == nullptr) {
    return false;
  }
  LockRelationOid(checked->oids[Table::Documents], lock_mode_);
  LockRelationOid(collection, lock_mode_);
  AcceptInvalidationMessages();  // which a lock that is held already does not do
  checked = find_checked_layout(collection);
  if (checked != nullptr) {
    layout_ = *checked;
  }
  return checked != nullptr;
}

// Outside the lease, so that the locks last as long as the transaction.
void Tables::find_and_lock(Oid collection, Use use) {
  if (use == Use::Write) {
    check_may_write();
  }
  layout_.schema = schema_of_collection(collection);
  if (!OidIsValid(schema())) {
    refuse_missing_collection(collection);
  }
  for (const Table table : kTables) {
    layout_.oids[table] = get_relname_relid(table_name(table), schema());
    if (!OidIsValid(layout_.oids[table])) {
      if (schema_of_collection(collection) != schema()) {  // dropped while this waited for a lock
        refuse_missing_collection(collection);
      }
      refuse_altered(schema(), table_name(table), "is missing");
    }
    if (use != Use::ReadAndUnlock) {
      LockRelationOid(layout_.oids[table], lock_mode_);
    }
  }
  const char* name = get_namespace_name(schema());
  if (id() != collection || name == nullptr) {
    refuse_missing_collection(collection);
  }
  namestrcpy(&layout_.name, name);
}

void Tables::check_privilege(AclMode privilege) const {
  if (privilege != ACL_NO_RIGHTS) {
    check_collection_privilege(schema(), oid(Table::Documents), privilege);
  }
}

bool Tables::has_row_security() {
  return std::ranges::any_of(kTables,
                             [&](Table table) { return relation(table)->rd_rel->relrowsecurity; });
}

void Tables::check_all(Use use) {
  // A privilege on the view opens the tables only because its owner has them all.
  const Oid owner = relation(Table::Documents)->rd_rel->relowner;
  for (const Table table : kStorageTables) {
    Relation storage = relation(table);
    if (storage->rd_rel->relowner != owner) {
      refuse_altered(schema(), table_name(table), "does not have the same owner as \"documents\"");
    }
    check_no_row_security(storage);
    if (use == Use::Write) {
      check_table_is_writable(table, storage);
    }
  }
  if (use == Use::Write) {
    collection_version(relation(Table::Documents));
  }
}

std::string Tables::name() const {
  return std::string(to_utf8(NameStr(layout_.name)));
}

void Tables::advance_snapshot() {
  call([&] {
    forget_fetches();
    Held& held = lease_.state<Held>();
    for (KeyScan& scan : held.lookups) {
      scan.end();
    }
    for (PinnedPage& page : held.pages) {
      page.end();
    }
    UnregisterSnapshot(std::exchange(held.snapshot, nullptr));
    CommandCounterIncrement();
    held.snapshot = RegisterSnapshot(GetTransactionSnapshot());
  });
}

Relation Tables::relation(Table table) {
  Relation& held = lease_.state<Held>().relations[table];
  if (held == nullptr) {
    Relation opened = try_relation_open(layout_.oids[table], lock_mode_);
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
    held = RegisterSnapshot(later_snapshot_.empty() ? GetActiveSnapshot()
                                                    : RestoreSnapshot(later_snapshot_.data()));
  }
  return held;
}

KeyScan Tables::begin_scan(Table table, int key_count, Visibility visibility) {
  return KeyScan::begin(relation(table), primary_key(table), key_count, snapshot(), visibility);
}

KeyScan& Tables::lookup(Table table) {
  KeyScan& held = lease_.state<Held>().lookups[table];
  if (!held.is_open()) {
    held = begin_scan(table, primary_key(table)->rd_index->indnkeyatts,
                      Visibility::SnapshotNoPredicateLocks);
  }
  return held;
}

PinnedPage& Tables::pinned_page(Table table) {
  PinnedPage& held = lease_.state<Held>().pages[table];
  if (!held.is_open()) {
    snapshot();  // before the pages are counted
    held = PinnedPage::begin(relation(table));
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
