#include "pg/store/uri_writer.hpp"

#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_trigger.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::size_t kRunOfNewUris = 16;

// False when there is nobody to wait for.
bool wait_for_writer_of_row(const KeyScan& scan, Relation table) {
  const SnapshotData& seen = scan.dirty_snapshot();
  const TransactionId writer = TransactionIdIsValid(seen.xmin) ? seen.xmin : seen.xmax;
  if (!TransactionIdIsValid(writer)) {
    return false;
  }
  if (seen.speculativeToken != 0) {
    SpeculativeInsertionWait(seen.xmin, seen.speculativeToken);
  } else {
    ItemPointerData position = scan.position();
    XactLockTableWait(writer, table, &position, XLTW_InsertIndexUnique);
  }
  return true;
}

bool is_own_row(TupleTableSlot* row) {
  bool is_null = false;
  const Datum xmin = slot_getsysattr(row, MinTransactionIdAttributeNumber, &is_null);
  return TransactionIdIsCurrentTransactionId(DatumGetTransactionId(xmin));
}

}  // namespace

void refuse_concurrent_change(Datum uri, std::string_view hint) {
  fail_sql(ERRCODE_T_R_SERIALIZATION_FAILURE,
           "could not serialize access due to a concurrent change of document \"" +
               std::string(utf8_of(uri)) + "\"",
           hint);
}

UriWriter::UriWriter(Tables& tables) : tables_(tables), rows_(tables, Table::Uris) {
  has_triggers_ = tables.call([&] {
    return std::ranges::any_of(
        triggers_of(tables.relation(Table::Uris)->trigdesc), [](const Trigger& trigger) {
          return (TRIGGER_FOR_INSERT(trigger.tgtype) || TRIGGER_FOR_UPDATE(trigger.tgtype)) &&
                 role_of(trigger) == TriggerRole::Users;
        });
  });
}

std::optional<UriRow> UriWriter::put(Datum uri, DocumentId document, std::int64_t nodes) {
  // In a long run of new uris, only a failed insertion is reason to look for an old row.
  for (bool looks = new_in_a_row_ < kRunOfNewUris;; looks = true) {
    const std::optional<UriRow> latest = looks ? find_latest(uri) : std::nullopt;
    if (!latest && try_insert(uri, document, nodes)) {
      ++new_in_a_row_;
      return std::nullopt;
    }
    if (latest && try_lock(*latest)) {
      overwrite(*latest, uri, document, nodes);
      new_in_a_row_ = 0;
      return latest;
    }
  }
}

bool UriWriter::try_insert(Datum uri, DocumentId document, std::int64_t nodes) {
  check_not_deleted_unseen(uri);
  const std::optional<ItemPointerData> position =
      rows_.try_insert({uri, Int64GetDatum(document), Int64GetDatum(nodes)});
  if (position) {
    note_change({{}, *position});
  }
  return position.has_value();
}

void UriWriter::overwrite(const UriRow& old_row, Datum uri, DocumentId document,
                          std::int64_t nodes) {
  note_change({old_row.position, rows_.update(old_row.position, {uri, Int64GetDatum(document),
                                                                 Int64GetDatum(nodes)})});
}

void UriWriter::note_change(const UriChange& change) {
  if (has_triggers_) {
    changes_.push_back(change);
  }
}

void UriWriter::fire_triggers() {
  if (!changes_.empty()) {
    fire_uri_triggers(tables_.oid(Table::Uris), std::exchange(changes_, {}));
  }
}

std::optional<UriRow> UriWriter::find_latest(Datum uri) {
  bool is_unseen = false;
  const auto latest = tables_.call([&]() -> std::optional<UriRow> {
    Relation table = tables_.relation(Table::Uris);
    if (!dirty_scan_.is_open()) {
      dirty_scan_ = tables_.begin_scan(Table::Uris, 1, Visibility::Dirty);
    }
    do {
      dirty_scan_.seek({key_is(1, uri)});
      if (!dirty_scan_.next()) {
        return std::nullopt;
      }
    } while (wait_for_writer_of_row(dirty_scan_, table));
    UriRow row = uri_row_at(dirty_scan_);
    row.is_own = is_own_row(dirty_scan_.row());
    if (row.is_own) {
      CommandCounterIncrement();  // a command can't change a row that it has written itself
    } else if (IsolationUsesXactSnapshot()) {
      is_unseen = !table_tuple_satisfies_snapshot(table, dirty_scan_.row(), tables_.snapshot());
    }
    return row;
  });
  if (is_unseen) {
    refuse_concurrent_change(uri);
  }
  return latest;
}

// Otherwise the rest of the transaction would see two documents with this uri.
void UriWriter::check_not_deleted_unseen(Datum uri) {
  if (!IsolationUsesXactSnapshot()) {
    return;
  }
  const std::optional<UriRow> seen =
      find_uri_row(tables_, uri, Visibility::SnapshotNoPredicateLocks);
  const TM_Result result = seen ? rows_.lock(seen->position, LockWaitBlock) : TM_Ok;
  if (result == TM_Updated || result == TM_Deleted) {
    refuse_concurrent_change(uri);
  }
}

UriWriter::UpdateLock UriWriter::lock_for_update(Datum uri, DocumentId document) {
  const std::optional<UriRow> seen =
      find_uri_row(tables_, uri, Visibility::SnapshotNoPredicateLocks);
  if (!seen || seen->document != document) {
    return {};
  }
  const TM_Result result = rows_.lock(seen->position, LockWaitBlock);
  if (result != TM_Updated && result != TM_Deleted) {
    return {result == TM_Ok ? seen : std::nullopt};
  }
  if (IsolationUsesXactSnapshot()) {
    refuse_concurrent_change(uri);
  }
  return {seen, true, rows_.lock_latest(seen->position)};
}

void UriWriter::update(const UriRow& old_row, Datum uri, DocumentId document, std::int64_t nodes) {
  if (!try_lock(old_row)) {
    fail_sql(ERRCODE_TRIGGERED_DATA_CHANGE_VIOLATION,
             "a document to be updated was already changed by a function that this command called");
  }
  overwrite(old_row, uri, document, nodes);
}

}  // namespace xmlrox::pg
