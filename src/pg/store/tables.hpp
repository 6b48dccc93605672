// The locked and checked relations of one collection.
#pragma once

#include <cstdint>
#include <string>

#include "pg/store/checked_layouts.hpp"
#include "pg/store/key_scan.hpp"
#include "pg/store/lease.hpp"
#include "pg/store/pinned_page.hpp"

struct BulkInsertStateData;

namespace xmlrox::pg {

class Tables {
 public:
  enum class Use : std::uint8_t {
    Read,
    Write,
    ReadAndUnlock,  // reads, and keeps its locks no longer than itself
  };

  // No privilege is checked when `privilege` is ACL_NO_RIGHTS.
  Tables(Oid collection, Use use, AclMode privilege);

  Oid id() const { return oid(Table::Segments); }
  Oid oid(Table table) const { return layout_.oids[table]; }
  Oid schema() const { return layout_.schema; }
  std::uint64_t layout_serial() const { return layout_.serial; }
  std::string name() const;

  // As call_pg. What `body` pins, opens or allocates stays until `release` or destruction.
  template <typename Body>
  auto call(Body body) {
    return lease_.call(body);
  }
  void release() noexcept { lease_.release(); }

  // Makes the transaction's writes so far visible, as the start of a new command would.
  void advance_snapshot();

  // The rest is for use inside `call`.
  void check_privilege(AclMode privilege) const;
  Relation relation(Table table);
  Relation primary_key(Table table);

  // The active one when first needed, until `advance_snapshot`; or one that sees the collection.
  Snapshot snapshot();

  // A scan with conditions on `key_count` columns of the primary key. The caller ends it.
  KeyScan begin_scan(Table table, int key_count, Visibility visibility);

  // A scan by the whole primary key that stays open. It takes no predicate locks.
  KeyScan& lookup(Table table);

  // For reading rows by their position.
  PinnedPage& pinned_page(Table table);

  // For the next pages to be written. Null at first; once the write is large enough to flood the
  // cache, one ring of buffers for all the tables.
  BulkInsertStateData* bulk_insert_state(std::size_t pages);

 private:
  struct Held {
    PerTable<Relation> relations;
    PerTable<Relation> primary_keys;
    PerTable<KeyScan> lookups;
    PerTable<PinnedPage> pages;
    Snapshot snapshot;
    BulkInsertStateData* bulk_insert_state;
  };

  bool lock_checked(Oid collection);
  void find_and_lock(Oid collection, Use use);
  void check_all(Use use);
  bool has_row_security();
  void catch_up_with_new_collection();

  Lease lease_;
  LOCKMODE lock_mode_;
  Layout layout_{};
  std::size_t pages_written_ = 0;
  std::string later_snapshot_;  // serialized; empty when the active one serves
};

}  // namespace xmlrox::pg
