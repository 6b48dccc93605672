#include "pg/store/documents_deletes.hpp"

#include "pg/owned.hpp"
#include "pg/store/merge.hpp"
#include "pg/store/user_triggers.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_trigger.h"
#include "executor/executor.h"
#include "utils/tuplestore.h"
}

namespace xmlrox::pg {
namespace {

// The transition table whose rows have their tombstones already.
struct BuriedRows {
  const Tuplestorestate* table = nullptr;
};

bool is_burying_early = false;

struct {
  TransactionId transaction = InvalidTransactionId;
  CommandId command = 0;
} last_deletion;

// Reads the transition table of a DELETE, and leaves the read position of other triggers alone.
void record_deleted_rows(Tables& tables, const TriggerData& data) {
  Tuplestorestate* rows = data.tg_oldtable;
  TupleTableSlot* row = call_pg([&] {
    tuplestore_select_read_pointer(rows, tuplestore_alloc_read_pointer(rows, EXEC_FLAG_REWIND));
    tuplestore_rescan(rows);
    return MakeSingleTupleTableSlot(CreateTupleDescCopy(RelationGetDescr(data.tg_relation)),
                                    &TTSOpsMinimalTuple);
  });
  SegmentWriter writer(tables);
  Deletions deletions(writer);
  while (call_pg([&] { return tuplestore_gettupleslot(rows, true, /*copy=*/false, row); })) {
    call_pg([&] { slot_getallattrs(row); });
    expect_intact(!row->tts_isnull[1] && !row->tts_isnull[2], "the row of a uri holds a null");
    deletions.add(DatumGetInt64(row->tts_values[1]), DatumGetInt64(row->tts_values[2]));
    last_deletion = {GetTopTransactionIdIfAny(), GetCurrentCommandId(/*used=*/false)};
  }
  deletions.finish();
  call_pg([] { CommandCounterIncrement(); });
}

// The server fires the view's statement triggers itself only when it has an INSTEAD OF trigger.
bool must_fire_view_triggers(const Tables& tables) {
  return !has_user_trigger(tables.oid(Table::Documents), TRIGGER_TYPE_ROW, TRIGGER_TYPE_INSTEAD,
                           TRIGGER_TYPE_DELETE);
}

void check_before_triggers_have_fired(Tables& tables) {
  if (!has_user_trigger(tables.oid(Table::Documents), TRIGGER_TYPE_STATEMENT, TRIGGER_TYPE_BEFORE,
                        TRIGGER_TYPE_DELETE)) {
    return;
  }
  tables.call([&] {
    Relation documents = tables.relation(Table::Documents);
    Relation uris = tables.relation(Table::Uris);
    if (collection_version(documents) < 2) {
      refuse_old_collection(documents, "a BEFORE DELETE trigger");
    }
    expect_unaltered(find_own_trigger(uris->trigdesc, TriggerRole::BeginDelete) != nullptr, uris,
                     "lacks its statement trigger");
  });
}

}  // namespace

// Only a trigger can read the transition table. So ours is fired once more, in a query level of its
// own, and also where session_replication_role would keep it from firing.
void write_statement_tombstones(const ModifyTableState& statement) {
  const TriggerDesc* all = statement.resultRelInfo->ri_TrigDesc;
  const TransitionCaptureState* transition = statement.mt_transition_capture;
  const Trigger* bury = call_pg([&] { return find_own_trigger(all, TriggerRole::BuryDocuments); });
  if (bury == nullptr || transition == nullptr || !transition->tcs_delete_old_table) {
    return;
  }
  Trigger always = *bury;
  always.tgenabled = TRIGGER_FIRES_ALWAYS;
  TriggerDesc only = *all;
  only.triggers = &always;
  only.numtriggers = 1;
  ResultRelInfo target = *statement.resultRelInfo;
  target.ri_TrigDesc = &only;
  call_pg([&] {
    AfterTriggerBeginQuery();
    ExecASDeleteTriggers(statement.ps.state, &target, statement.mt_transition_capture);
    is_burying_early = true;
    AfterTriggerEndQuery(statement.ps.state);
  });
}

bool has_deleted_documents(const EState& executor) {
  return TransactionIdIsValid(last_deletion.transaction) &&
         last_deletion.transaction == GetTopTransactionIdIfAny() &&
         last_deletion.command >= executor.es_output_cid;
}

XMLROX_FUNCTION(xmlrox_begin_delete) {
  const Tables tables(expect_firing(fcinfo, TriggerRole::BeginDelete), Tables::Use::Read,
                      ACL_NO_RIGHTS);
  if (must_fire_view_triggers(tables)) {
    fire_statement_triggers(tables.oid(Table::Documents), TRIGGER_TYPE_BEFORE, TRIGGER_TYPE_DELETE);
  }
  return PointerGetDatum(nullptr);
}

XMLROX_FUNCTION(xmlrox_bury_documents) {
  const bool is_early = std::exchange(is_burying_early, false);
  const Oid collection = expect_firing(fcinfo, TriggerRole::BuryDocuments);
  const TriggerData& data = trigger_data(fcinfo);
  if (std::exchange(call_site_state<BuriedRows>(fcinfo).table, data.tg_oldtable) !=
      data.tg_oldtable) {
    Tables tables(collection, Tables::Use::Write, ACL_NO_RIGHTS);
    record_deleted_rows(tables, data);
  }
  if (!is_early) {
    call_site_state<BuriedRows>(fcinfo) = {};
    Tables tables(collection, Tables::Use::Read, ACL_NO_RIGHTS);
    if (must_fire_view_triggers(tables)) {
      check_before_triggers_have_fired(tables);
      fire_statement_triggers(tables.oid(Table::Documents), TRIGGER_TYPE_AFTER,
                              TRIGGER_TYPE_DELETE);
    }
  }
  return PointerGetDatum(nullptr);
}

}  // namespace xmlrox::pg
