#include "pg/store/user_triggers.hpp"

#include "pg/guard.hpp"

extern "C" {
#include "access/relation.h"
#include "access/tableam.h"
#include "catalog/pg_trigger.h"
#include "executor/executor.h"
#include "utils/datum.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

using ::Node;  // for the server's macros

// A write sets every column of `uris`, and the content of the view.
bool is_for_written_column(const Trigger& trigger, Relation relation) {
  constexpr int16 kContentColumn = 2;
  const std::span columns(trigger.tgattr, static_cast<std::size_t>(trigger.tgnattr));
  return relation->rd_rel->relkind != RELKIND_VIEW || columns.empty() ||
         (trigger.tgtype & (TRIGGER_TYPE_INSERT | TRIGGER_TYPE_DELETE)) != 0 ||
         std::ranges::find(columns, kContentColumn) != columns.end();
}

// Gives `queue` what COPY has in place of a plan, with our own triggers off, and then fires the
// AFTER triggers that it has queued. The caller holds a lock on the relation.
template <typename Queue>
void as_statement_on(Oid relation, Turn turn, Queue queue) {
  call_pg([&] {
    EState* executor = CreateExecutorState();
    MemoryContext outer = MemoryContextSwitchTo(executor->es_query_cxt);
    ResultRelInfo* target = makeNode(ResultRelInfo);
    InitResultRelInfo(target, relation_open(relation, NoLock), 0, nullptr, 0);
    Turn current = Turn::BeforeStoring;
    for (Trigger& trigger : triggers_of(target->ri_TrigDesc)) {
      const TriggerRole role = role_of(trigger);
      current = role == TriggerRole::StoreDocument ? Turn::AfterStoring : current;
      if (role != TriggerRole::Users || (TRIGGER_FOR_INSTEAD(trigger.tgtype) && current != turn)) {
        trigger.tgenabled = TRIGGER_DISABLED;
      }
      if (!is_for_written_column(trigger, target->ri_RelationDesc)) {
        trigger.tgenabled = TRIGGER_DISABLED;
      }
      trigger.tgnattr = 0;
    }
    AfterTriggerBeginQuery();
    queue(executor, target);
    AfterTriggerEndQuery(executor);
    ExecResetTupleTable(executor->es_tupleTable, /*shouldFree=*/false);
    ExecCloseResultRelations(executor);
    relation_close(target->ri_RelationDesc, NoLock);
    MemoryContextSwitchTo(outer);
    FreeExecutorState(executor);
  });
}

void queue_uri_events(EState* executor, ResultRelInfo* target, std::span<const UriChange> changes) {
  Relation uris = target->ri_RelationDesc;
  const auto is_update = [](const UriChange& change) {
    return ItemPointerIsValid(&change.old_position);
  };
  TransitionCaptureState* inserted =
      MakeTransitionCaptureState(target->ri_TrigDesc, RelationGetRelid(uris), CMD_INSERT);
  TransitionCaptureState* updated =
      MakeTransitionCaptureState(target->ri_TrigDesc, RelationGetRelid(uris), CMD_UPDATE);
  TupleTableSlot* row = table_slot_create(uris, &executor->es_tupleTable);
  for (UriChange change : changes) {
    CHECK_FOR_INTERRUPTS();
    if (!table_tuple_fetch_row_version(uris, &change.new_position, SnapshotAny, row)) {
      elog(ERROR, "the new row of a uri is gone");
    }
    if (is_update(change)) {
      ExecARUpdateTriggers(executor, target, nullptr, nullptr, &change.old_position, nullptr, row,
                           nullptr, updated, /*is_crosspart_update=*/false);
    } else {
      ExecARInsertTriggers(executor, target, row, nullptr, inserted);
    }
    ResetPerTupleExprContext(executor);
  }
  if (!std::ranges::all_of(changes, is_update)) {
    ExecASInsertTriggers(executor, target, inserted);
  }
  if (std::ranges::any_of(changes, is_update)) {
    ExecASUpdateTriggers(executor, target, updated);
  }
}

}  // namespace

bool has_user_trigger(Oid relation, int level, int timing, int event) {
  return call_pg([&] {
    Relation opened = relation_open(relation, NoLock);
    const bool has = std::ranges::any_of(triggers_of(opened->trigdesc), [&](const Trigger& each) {
      return TRIGGER_TYPE_MATCHES(each.tgtype, level, timing, event) && will_fire(each) &&
             role_of(each) == TriggerRole::Users;
    });
    relation_close(opened, NoLock);
    return has;
  });
}

void fire_statement_triggers(Oid documents, int timing, int event) {
  if (!has_user_trigger(documents, TRIGGER_TYPE_STATEMENT, timing, event)) {
    return;
  }
  as_statement_on(documents, Turn::BeforeStoring, [&](EState* executor, ResultRelInfo* target) {
    const bool inserts = event == TRIGGER_TYPE_INSERT;
    const bool deletes = event == TRIGGER_TYPE_DELETE;
    if (timing == TRIGGER_TYPE_BEFORE) {
      (inserts ? ExecBSInsertTriggers : (deletes ? ExecBSDeleteTriggers : ExecBSUpdateTriggers))(
          executor, target);
    } else {
      (inserts ? ExecASInsertTriggers : (deletes ? ExecASDeleteTriggers : ExecASUpdateTriggers))(
          executor, target, nullptr);
    }
  });
}

std::optional<DocumentsRow> fire_row_triggers(Oid documents, Turn turn, const DocumentsRow& row,
                                              const DocumentsRow* old_row) {
  std::optional<DocumentsRow> returned;
  MemoryContext caller = CurrentMemoryContext;
  as_statement_on(documents, turn, [&](EState* executor, ResultRelInfo* target) {
    TupleTableSlot* slot = table_slot_create(target->ri_RelationDesc, &executor->es_tupleTable);
    row.store_in(slot);
    if (old_row == nullptr
            ? ExecIRInsertTriggers(executor, target, slot)
            : ExecIRUpdateTriggers(executor, target, old_row->as_tuple(slot->tts_tupleDescriptor),
                                   slot)) {
      MemoryContextSwitchTo(caller);
      returned = DocumentsRow::of(slot).copy();
      MemoryContextSwitchTo(executor->es_query_cxt);
    }
  });
  return returned;
}

void fire_uri_triggers(Oid uris, std::span<const UriChange> changes) {
  as_statement_on(uris, Turn::BeforeStoring, [&](EState* executor, ResultRelInfo* target) {
    queue_uri_events(executor, target, changes);
  });
}

}  // namespace xmlrox::pg
