// The triggers that make the `documents` view writable. The server has checked the privileges on
// the view before any of them fires.
#include "pg/owned.hpp"
#include "pg/store/document_batch.hpp"
#include "pg/store/load_options.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "utils/lsyscache.h"
#include "utils/tuplestore.h"
}

namespace xmlrox::pg {
namespace {

enum DocumentsColumn : std::uint8_t {
  kUriColumn,
  kContentColumn,
  kNodesColumn,
  kIdColumn,
  kColumnCount
};

// Anyone can attach a trigger function to a relation of their own.
struct Firing {
  const TriggerData* data;
  Oid collection;
};

Firing expect_firing(FunctionCallInfo fcinfo, Table table, TriggerEvent timing_and_level) {
  using ::Node;  // for the server's macros
  return call_pg([&] {
    if (CALLED_AS_TRIGGER(fcinfo)) {
      const auto* data = reinterpret_cast<const TriggerData*>(fcinfo->context);
      const Oid schema = RelationGetNamespace(data->tg_relation);
      const Oid collection = collection_in_schema(schema);
      if (OidIsValid(collection) &&
          get_relname_relid(table_name(table), schema) == RelationGetRelid(data->tg_relation) &&
          (data->tg_event & (TRIGGER_EVENT_TIMINGMASK | TRIGGER_EVENT_ROW)) == timing_and_level &&
          TRIGGER_FIRED_BY_DELETE(data->tg_event) == (table == Table::Uris) &&
          (table != Table::Uris || data->tg_oldtable != nullptr)) {
        return Firing{data, collection};
      }
    }
    ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                    errmsg("this function is only for the triggers that create_collection makes")));
    pg_unreachable();
  });
}

// The rows that one statement writes to the view. It dies with the statement, so also with an
// error.
class StatementWrites {
 public:
  StatementWrites() { all().push_back(this); }
  StatementWrites(const StatementWrites&) = delete;
  StatementWrites& operator=(const StatementWrites&) = delete;
  ~StatementWrites() { std::erase(all(), this); }

  // Null when an UPDATE finds its row gone.
  HeapTuple write_row(FunctionCallInfo fcinfo) {
    if (batch_ == nullptr) {
      start(expect_firing(fcinfo, Table::Documents, TRIGGER_EVENT_INSTEAD | TRIGGER_EVENT_ROW));
    }
    const auto* data = reinterpret_cast<const TriggerData*>(fcinfo->context);
    if (TRIGGER_FIRED_BY_INSERT(data->tg_event)) {
      return store(data->tg_trigslot, std::nullopt);
    }
    const std::optional<UriRow> old_row = lock_old_row(data->tg_trigslot);
    return old_row ? store(data->tg_newslot, old_row) : nullptr;
  }

  // A statement trigger can't tell which call site is its own. Finishing that of an enclosing
  // statement early does no harm, unless a savepoint lies between the two.
  static void finish_all(Oid collection) {
    for (StatementWrites* writes : all()) {
      if (writes->batch_ != nullptr && writes->batch_->tables().id() == collection &&
          writes->subtransaction_ == GetCurrentSubTransactionId()) {
        std::exchange(writes->batch_, nullptr)->finish();
      }
    }
  }

 private:
  static std::vector<StatementWrites*>& all() {
    static std::vector<StatementWrites*> statements;
    return statements;
  }

  void start(const Firing& firing) {
    auto batch = std::make_unique<DocumentBatch>(firing.collection, ACL_NO_RIGHTS);
    Tables& tables = batch->tables();
    tables.call([&] {
      check_write_triggers(tables.relation(Table::Documents), tables.relation(Table::Uris));
    });
    batch_ = std::move(batch);
    subtransaction_ = GetCurrentSubTransactionId();
  }

  static Datum required_column(TupleTableSlot* row, DocumentsColumn column) {
    call_pg([&] { slot_getallattrs(row); });
    if (row->tts_isnull[column]) {
      const char* name = NameStr(TupleDescAttr(row->tts_tupleDescriptor, column)->attname);
      fail_sql(ERRCODE_NOT_NULL_VIOLATION,
               "the " + std::string(to_utf8(name)) + " of a document must not be null");
    }
    return row->tts_values[column];
  }

  // As in a table, a row that a join yields twice is updated once.
  std::optional<UriRow> lock_old_row(TupleTableSlot* row) {
    const DocumentId id = DatumGetInt64(required_column(row, kIdColumn));
    if (!updated_.insert(id).second) {
      return std::nullopt;
    }
    return batch_->uris().lock_for_update(required_column(row, kUriColumn), id);
  }

  HeapTuple store(TupleTableSlot* row, std::optional<UriRow> old_row) {
    std::array<Datum, kColumnCount> values{};
    values[kUriColumn] = required_column(row, kUriColumn);
    values[kContentColumn] = required_column(row, kContentColumn);
    const std::string_view uri = utf8_of(values[kUriColumn]);
    ParseOptions options;
    const std::string_view text = document_text(values[kContentColumn], options);
    const DocumentBatch::Added added = batch_->add(
        uri, [&](NodeSink& sink) { parse_xml(text, uri, options, sink); }, old_row);
    values[kNodesColumn] = Int64GetDatum(added.nodes);
    values[kIdColumn] = Int64GetDatum(added.id);
    std::array<bool, kColumnCount> nulls{};
    return call_pg(
        [&] { return heap_form_tuple(row->tts_tupleDescriptor, values.data(), nulls.data()); });
  }

  std::unique_ptr<DocumentBatch> batch_;
  SubTransactionId subtransaction_ = InvalidSubTransactionId;
  std::unordered_set<DocumentId> updated_;
};

// Reads the transition table of a DELETE, and leaves the read position of other triggers alone.
class DeletedUriRows {
 public:
  explicit DeletedUriRows(const TriggerData& data) : rows_(data.tg_oldtable) {
    call_pg([&] {
      slot_ = MakeSingleTupleTableSlot(CreateTupleDescCopy(RelationGetDescr(data.tg_relation)),
                                       &TTSOpsMinimalTuple);
      tuplestore_select_read_pointer(rows_, tuplestore_alloc_read_pointer(rows_, EXEC_FLAG_REWIND));
      tuplestore_rescan(rows_);
    });
  }

  std::optional<DocumentBatch::Added> next() {
    return call_pg([&]() -> std::optional<DocumentBatch::Added> {
      if (!tuplestore_gettupleslot(rows_, /*forward=*/true, /*copy=*/false, slot_)) {
        return std::nullopt;
      }
      slot_getallattrs(slot_);
      expect_intact(!slot_->tts_isnull[1] && !slot_->tts_isnull[2],
                    "the row of a uri holds a null");
      return {{DatumGetInt64(slot_->tts_values[1]), DatumGetInt64(slot_->tts_values[2])}};
    });
  }

 private:
  Tuplestorestate* rows_;
  TupleTableSlot* slot_ = nullptr;
};

}  // namespace

XMLROX_FUNCTION(xmlrox_store_document) {
  return PointerGetDatum(call_site_state<StatementWrites>(fcinfo).write_row(fcinfo));
}

XMLROX_FUNCTION(xmlrox_finish_documents) {
  StatementWrites::finish_all(
      expect_firing(fcinfo, Table::Documents, TRIGGER_EVENT_AFTER).collection);
  return PointerGetDatum(nullptr);
}

// The server turns a DELETE from the view into one from `uris`, with a table's row locking and
// without computing any content.
XMLROX_FUNCTION(xmlrox_bury_documents) {
  const Firing firing = expect_firing(fcinfo, Table::Uris, TRIGGER_EVENT_AFTER);
  Tables tables(firing.collection, Tables::Use::Write, ACL_NO_RIGHTS);
  SegmentWriter writer(tables);
  Burials burials(writer);
  DeletedUriRows deleted(*firing.data);
  while (const auto document = deleted.next()) {
    burials.add(document->id, document->nodes);
  }
  burials.finish();
  call_pg([] { CommandCounterIncrement(); });
  return PointerGetDatum(nullptr);
}

}  // namespace xmlrox::pg
