// Points uris at documents, with the waits and the conflicts of an ordinary row.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pg/store/row_writer.hpp"
#include "pg/store/uri_rows.hpp"
#include "pg/store/user_triggers.hpp"

namespace xmlrox::pg {

[[noreturn]] void refuse_concurrent_change(Datum uri, std::string_view hint = {});

// Each `uri` is a text value.
class UriWriter {
 public:
  explicit UriWriter(Tables& tables);

  // As INSERT ... ON CONFLICT DO UPDATE; returns the row that it replaced.
  std::optional<UriRow> put(Datum uri, DocumentId document, std::int64_t nodes);

  // Whatever the snapshot, once no open transaction is writing it.
  std::optional<UriRow> find_latest(Datum uri);

  // Each is false when another transaction has come between: call `find_latest` again.
  bool try_insert(Datum uri, DocumentId document, std::int64_t nodes);
  bool try_lock(const UriRow& row) { return rows_.lock(row.position, LockWaitBlock) == TM_Ok; }

  struct UpdateLock {
    std::optional<UriRow> seen;  // by the snapshot, unless this transaction has changed it since
    bool is_outdated = false;    // another transaction has changed or deleted it
    std::optional<ItemPointerData> latest = {};  // the version that is locked in its place
  };

  // Locks the row of a document that an update has read. Under READ COMMITTED it may be outdated.
  UpdateLock lock_for_update(Datum uri, DocumentId document);

  // Changes a row that is locked.
  void update(const UriRow& old_row, Datum uri, DocumentId document, std::int64_t nodes);

  // The user's triggers, for the changes since the last call.
  void fire_triggers();

 private:
  void overwrite(const UriRow& old_row, Datum uri, DocumentId document, std::int64_t nodes);
  void note_change(const UriChange& change);
  void check_not_deleted_unseen(Datum uri);

  Tables& tables_;
  RowWriter rows_;
  KeyScan dirty_scan_{};  // belongs to the lease of `tables_`
  std::size_t new_in_a_row_ = 0;
  bool has_triggers_ = false;
  std::vector<UriChange> changes_;
};

}  // namespace xmlrox::pg
