// The triggers that take an INSERT or UPDATE of the `documents` view. The server has checked the
// privileges on the view before either fires.
#include "pg/store/documents_writes.hpp"

#include "pg/load/load_options.hpp"
#include "pg/owned.hpp"
#include "pg/store/calling_statement.hpp"
#include "pg/store/content_reader.hpp"
#include "pg/store/document_batch.hpp"
#include "pg/store/update_recheck.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_trigger.h"
#include "executor/executor.h"
}

namespace xmlrox::pg {
namespace {

// COPY has no end that a hook could see. So our AFTER trigger must come before the user's, and
// they fire in the order of this array, which is the statement's own copy.
void put_finish_before_other_triggers(const ResultRelInfo& target) {
  Trigger* finish = find_own_trigger(target.ri_TrigDesc, TriggerRole::FinishDocuments);
  for (Trigger* trigger = target.ri_TrigDesc->triggers; trigger < finish; ++trigger) {
    if (TRIGGER_FOR_AFTER(trigger->tgtype)) {
      std::swap(*trigger, *finish);
    }
  }
}

bool is_same_number(const NullableDatum& one, const NullableDatum& other) {
  return one.isnull == other.isnull && (one.isnull || one.value == other.value);
}

// The rows that one statement writes to the view. It dies with the statement, so also with an
// error.
class StatementWrites {
 public:
  StatementWrites() { all().push_back(this); }
  StatementWrites(const StatementWrites&) = delete;
  StatementWrites& operator=(const StatementWrites&) = delete;
  ~StatementWrites() { std::erase(all(), this); }

  // Null when the row is skipped.
  HeapTuple write_row(FunctionCallInfo fcinfo) {
    if (!OidIsValid(collection_)) {
      start_statement(fcinfo);
    }
    const TriggerData& data = trigger_data(fcinfo);
    const bool inserts = TRIGGER_FIRED_BY_INSERT(data.tg_event);
    is_busy_ = true;
    if (batch_ == nullptr) {
      start_batch();
    }
    const DocumentsRow first = call_pg([&] { return DocumentsRow::of(data.tg_trigslot); });
    const std::optional<DocumentsRow> stored =
        inserts ? insert(first)
                : update(first, call_pg([&] { return DocumentsRow::of(data.tg_newslot); }));
    is_busy_ = false;
    // As on a table, a row trigger sees the rows before its own.
    if (inserts ? has_insert_trigger_ : has_update_trigger_) {
      finish();
    }
    return stored ? call_pg([&] { return stored->as_tuple(RelationGetDescr(data.tg_relation)); })
                  : nullptr;
  }

  // By position, since the triggers that finishing fires may start statements of their own.
  template <typename Choose>
  static void finish_each(Choose choose) {
    for (std::size_t i = 0; i < all().size(); ++i) {
      StatementWrites& writes = *all()[i];
      if (writes.batch_ != nullptr && !writes.is_busy_ &&
          writes.subtransaction_ == GetCurrentSubTransactionId() && choose(writes)) {
        writes.finish();
      }
    }
  }

  static bool has_unstored(Oid collection) {
    return std::ranges::any_of(all(), [&](const StatementWrites* writes) {
      return writes->batch_ != nullptr && writes->collection_ == collection;
    });
  }

  Oid collection() const { return collection_; }
  const CallingStatement& statement() const { return statement_; }

 private:
  static std::vector<StatementWrites*>& all() {
    static std::vector<StatementWrites*> statements;
    return statements;
  }

  void start_statement(FunctionCallInfo fcinfo) {
    collection_ = expect_firing(fcinfo, TriggerRole::StoreDocument);
    statement_ = statement_calling(fcinfo);
    const auto has_row_trigger = [&](int event) {
      return has_user_trigger(RelationGetRelid(statement_.target->ri_RelationDesc),
                              TRIGGER_TYPE_ROW, TRIGGER_TYPE_INSTEAD, event);
    };
    has_insert_trigger_ = has_row_trigger(TRIGGER_TYPE_INSERT);
    has_update_trigger_ = has_row_trigger(TRIGGER_TYPE_UPDATE);
    if (has_update_trigger_ && on_conflict() == ONCONFLICT_UPDATE) {
      fail_sql(ERRCODE_FEATURE_NOT_SUPPORTED,
               "ON CONFLICT DO UPDATE cannot fire the INSTEAD OF UPDATE trigger of a collection",
               "Use UPDATE, and INSERT ... ON CONFLICT DO NOTHING.");
    }
    call_pg([&] { put_finish_before_other_triggers(*statement_.target); });
    store_enclosing_writes(collection_);
  }

  void start_batch() {
    batch_ = std::make_unique<DocumentBatch>(collection_, ACL_NO_RIGHTS);
    Tables& tables = batch_->tables();
    tables.call([&] {
      check_write_triggers(tables.relation(Table::Documents), tables.relation(Table::Uris));
    });
    subtransaction_ = GetCurrentSubTransactionId();
  }

  void finish() { std::exchange(batch_, nullptr)->finish(); }

  OnConflictAction on_conflict() const {
    return statement_.plan == nullptr ? ONCONFLICT_NONE : statement_.plan->onConflictAction;
  }

  bool is_merge() const {
    return statement_.plan != nullptr && statement_.plan->operation == CMD_MERGE;
  }

  std::optional<DocumentsRow> insert(const DocumentsRow& row) {
    row.check_not_null();
    if ((!row.id.isnull || !row.nodes.isnull) && !std::exchange(has_ignored_columns_, true)) {
      report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION,
             R"(the values given for "nodes" and "id" are ignored)",
             "A collection sets both itself. Give only uri and content.");
    }
    const std::string_view uri = utf8_of(row.uri.value);
    if (on_conflict() == ONCONFLICT_NONE && !is_merge()) {
      const DocumentBatch::Added added = batch_->add(uri, parsing(uri, row.content.value));
      return row.stored_as(added.id, added.nodes);
    }
    for (;;) {
      const std::optional<UriRow> taken = batch_->uris().find_latest(row.uri.value);
      if (!taken) {
        if (const auto added = batch_->add_if_new(uri, parsing(uri, row.content.value))) {
          if (on_conflict() == ONCONFLICT_UPDATE) {
            written_.insert(added->id);
          }
          return row.stored_as(added->id, added->nodes);
        }
      } else if (is_merge()) {
        fail_sql(ERRCODE_UNIQUE_VIOLATION, "document \"" + std::string(uri) + "\" already exists");
      } else if (on_conflict() == ONCONFLICT_NOTHING) {
        return std::nullopt;
      } else if (batch_->uris().try_lock(*taken)) {
        return update_on_conflict(*taken, row);
      }
    }
  }

  // The executor has prepared the WHERE and SET clauses, but leaves a view's rows to its trigger.
  std::optional<DocumentsRow> update_on_conflict(const UriRow& taken,
                                                 const DocumentsRow& excluded) {
    if (written_.contains(taken.document)) {
      refuse_second_write("ON CONFLICT DO UPDATE");
    }
    const DocumentsRow old_row =
        DocumentsRow{excluded.uri, {content_.read(collection_, taken.document), false}}.stored_as(
            taken.document, taken.nodes);
    const auto new_row = call_pg([&]() -> std::optional<DocumentsRow> {
      const OnConflictSetState& clauses = *statement_.target->ri_onConflict;
      ExprContext* context = clauses.oc_ProjInfo->pi_exprContext;
      old_row.store_in(clauses.oc_Existing);
      context->ecxt_scantuple = clauses.oc_Existing;
      context->ecxt_innertuple = MakeSingleTupleTableSlot(
          CreateTupleDescCopy(clauses.oc_Existing->tts_tupleDescriptor), &TTSOpsVirtual);
      context->ecxt_outertuple = nullptr;
      excluded.store_in(context->ecxt_innertuple);
      if (!ExecQual(clauses.oc_WhereClause, context)) {
        return std::nullopt;
      }
      return DocumentsRow::of(ExecProject(clauses.oc_ProjInfo));
    });
    if (!new_row) {
      return std::nullopt;
    }
    written_.insert(taken.document);
    const DocumentsRow stored = replace(taken, old_row, *new_row);
    written_.insert(DatumGetInt64(stored.id.value));
    return stored;
  }

  // As in a table, a row that a join yields twice is updated once.
  std::optional<DocumentsRow> update(const DocumentsRow& old_row, const DocumentsRow& new_row) {
    old_row.check_not_null();
    const DocumentId id = DatumGetInt64(old_row.id.value);
    if (!written_.insert(id).second) {
      if (is_merge()) {
        refuse_second_write("MERGE");
      }
      return std::nullopt;
    }
    const UriWriter::UpdateLock lock = batch_->uris().lock_for_update(old_row.uri.value, id);
    if (lock.seen && lock.latest) {
      return update_latest(old_row.uri.value, lock.seen->position, *lock.latest);
    }
    return lock.seen && !lock.is_outdated ? std::optional(replace(*lock.seen, old_row, new_row))
                                          : std::nullopt;
  }

  // Going on with the row as it was computed would lose the other change. A trigger of the user's
  // may have seen that row already.
  std::optional<DocumentsRow> update_latest(Datum uri, ItemPointerData seen,
                                            ItemPointerData latest) {
    const UpdateRecheck recheck(statement_, batch_->tables().oid(Table::Uris), seen);
    if (has_update_trigger_ || !recheck.is_possible()) {
      refuse_concurrent_change(
          uri, "Retry, lock the row first with SELECT ... FOR UPDATE, or use xmlrox.update.");
    }
    const std::optional<UpdateRecheck::Rows> rows = recheck.run(latest);
    if (!rows) {
      return std::nullopt;
    }
    const DocumentsRow& old_row = rows->old_row;
    return replace({DatumGetInt64(old_row.id.value), DatumGetInt64(old_row.nodes.value), latest},
                   old_row, rows->new_row);
  }

  DocumentsRow replace(const UriRow& locked, const DocumentsRow& old_row,
                       const DocumentsRow& new_row) {
    new_row.check_not_null();
    if (!is_same_number(old_row.id, new_row.id) || !is_same_number(old_row.nodes, new_row.nodes)) {
      fail_sql(ERRCODE_GENERATED_ALWAYS, R"(the "nodes" and "id" of a document cannot be set)",
               "A collection sets both itself. Set only uri and content.");
    }
    const std::string_view uri = utf8_of(new_row.uri.value);
    // The text lacks what a DTD said about IDs, so a document that is only renamed is copied.
    const std::optional<StoredNode> same =
        bytes_of(old_row.content.value) == bytes_of(new_row.content.value)
            ? content_.find(collection_, locked.document)
            : std::nullopt;
    const DocumentBatch::Added added = batch_->add(
        uri,
        same ? [&](NodeSink& sink) { copy_document(*same->segment, same->pre, uri, sink); }
             : parsing(uri, new_row.content.value),
        locked);
    return new_row.stored_as(added.id, added.nodes);
  }

  DocumentBatch::Producer parsing(std::string_view uri, Datum content) const {
    return [this, uri, content](NodeSink& sink) {
      parse_content(content, uri, batch_->tables().name(), sink);
    };
  }

  [[noreturn]] static void refuse_second_write(const std::string& command) {
    fail_sql(ERRCODE_CARDINALITY_VIOLATION, command + " command cannot affect row a second time",
             "Make sure that no two rows of the statement are for the same document.");
  }

  Oid collection_ = InvalidOid;
  CallingStatement statement_{};
  bool has_insert_trigger_ = false;
  bool has_update_trigger_ = false;
  bool has_ignored_columns_ = false;

  std::unique_ptr<DocumentBatch> batch_;
  SubTransactionId subtransaction_ = InvalidSubTransactionId;
  bool is_busy_ = false;  // in the middle of a row, which may run users' code
  ContentReader content_;
  std::unordered_set<DocumentId> written_;
};

}  // namespace

void finish_document_writes(const EState* executor) {
  StatementWrites::finish_each(
      [&](const StatementWrites& writes) { return writes.statement().executor == executor; });
}

// Across a savepoint they must wait, since its rollback would take their documents with it.
void store_enclosing_writes(Oid collection) {
  StatementWrites::finish_each(
      [&](const StatementWrites& writes) { return writes.collection() == collection; });
}

bool has_unstored_writes(Oid collection) {
  return StatementWrites::has_unstored(collection);
}

XMLROX_FUNCTION(xmlrox_store_document) {
  return PointerGetDatum(call_site_state<StatementWrites>(fcinfo).write_row(fcinfo));
}

XMLROX_FUNCTION(xmlrox_finish_documents) {
  store_enclosing_writes(expect_firing(fcinfo, TriggerRole::FinishDocuments));
  return PointerGetDatum(nullptr);
}

}  // namespace xmlrox::pg
