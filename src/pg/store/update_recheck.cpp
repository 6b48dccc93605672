#include "pg/store/update_recheck.hpp"

#include "pg/guard.hpp"

extern "C" {
#include "access/tableam.h"
#include "executor/executor.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {

UpdateRecheck::UpdateRecheck(const CallingStatement& statement, Oid uris, ItemPointerData seen)
    : target_(statement.target) {
  PlanState* owner =
      target_->ri_projectNew != nullptr ? target_->ri_projectNew->pi_state.parent : nullptr;
  if (owner == nullptr || owner->type != T_ModifyTableState ||
      reinterpret_cast<ModifyTableState*>(owner)->operation != CMD_UPDATE) {
    return;
  }
  state_ = &reinterpret_cast<ModifyTableState*>(owner)->mt_epqstate;
  int matches = 0;
  call_pg([&] {
    for (int index = 0; index < list_length(state_->arowMarks); ++index) {
      const auto* mark = static_cast<const ExecAuxRowMark*>(list_nth(state_->arowMarks, index));
      bool is_null = true;
      const Datum position =
          mark->rowmark->relid == uris && mark->rowmark->markType == ROW_MARK_REFERENCE
              ? ExecGetJunkAttribute(state_->origslot, mark->ctidAttNo, &is_null)
              : 0;
      if (!is_null &&
          ItemPointerEquals(reinterpret_cast<ItemPointer>(DatumGetPointer(position)), &seen)) {
        scan_ = matches++ == 0 ? mark->rowmark : nullptr;
      }
    }
  });
}

std::optional<UpdateRecheck::Rows> UpdateRecheck::run(ItemPointerData latest) const {
  return call_pg([&]() -> std::optional<Rows> {
    TupleTableSlot* version = EvalPlanQualSlot(state_, scan_->relation, scan_->rti);
    if (!table_tuple_fetch_row_version(scan_->relation, &latest, SnapshotAny, version)) {
      elog(ERROR, "the locked row of a uri is gone");
    }
    // The first recheck makes an executor, which must last as long as the statement.
    MemoryContext row_memory = MemoryContextSwitchTo(state_->parentestate->es_query_cxt);
    TupleTableSlot* planned = EvalPlanQual(state_, scan_->relation, scan_->rti, version);
    MemoryContextSwitchTo(row_memory);
    if (TupIsNull(planned)) {
      return std::nullopt;
    }
    bool is_null = false;
    const Datum whole_row = ExecGetJunkAttribute(planned, target_->ri_RowIdAttNo, &is_null);
    ExecStoreHeapTupleDatum(whole_row, target_->ri_oldTupleSlot);
    const DocumentsRow old_row = DocumentsRow::of(target_->ri_oldTupleSlot).copy();
    return Rows{old_row, DocumentsRow::of(
                             ExecGetUpdateNewTuple(target_, planned, target_->ri_oldTupleSlot))};
  });
}

}  // namespace xmlrox::pg
