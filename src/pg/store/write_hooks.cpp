// What the triggers of a collection can't see to: that a statement's writes are complete before any
// AFTER trigger fires, and that none passes without them.
#include "pg/store/write_hooks.hpp"

#include "pg/compat.hpp"
#include "pg/guard.hpp"
#include "pg/scan/server_nodes.hpp"
#include "pg/store/documents_deletes.hpp"
#include "pg/store/documents_writes.hpp"
#include "pg/store/own_triggers.hpp"

extern "C" {
#include "executor/executor.h"
#include "nodes/supportnodes.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

ExecutorFinish_hook_type previous_finish_hook = nullptr;
ExecutorCheckPerms_hook_type previous_permissions_hook = nullptr;

bool is_documents_view(Oid relation) {
  const Oid schema = get_rel_namespace(relation);
  return documents_view_in(schema) == relation && OidIsValid(collection_in_schema(schema));
}

bool are_view_triggers_off() {
  return SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA;
}

// The server would count the rows and store none: a view's triggers can't be enabled for replicas.
[[noreturn]] void refuse_write_as_replica() {
  ereport(ERROR,
          (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
           errmsg("cannot insert or update documents while session_replication_role is replica"),
           errdetail("That setting turns off the triggers that store them."),
           errhint("Use xmlrox.load, or SET LOCAL session_replication_role = origin.")));
  pg_unreachable();
}

// COPY passes here, though not through the executor.
template <typename... Rest>
bool on_check_permissions(List* relations, Rest... rest) {
  if (are_view_triggers_off()) {
    for (const RelationPermissions* wanted :
         ListOf<RelationPermissions>(permissions_to_check(relations, rest...))) {
      if ((wanted->requiredPerms & ACL_INSERT) != 0 && is_documents_view(wanted->relid)) {
        refuse_write_as_replica();
      }
    }
  }
  return previous_permissions_hook == nullptr || previous_permissions_hook(relations, rest...);
}

bool has_own_trigger(const ResultRelInfo* target, TriggerRole role) {
  return find_own_trigger(target->ri_TrigDesc, role) != nullptr;
}

bool writes_to_collection(const EState& executor) {
  for (const ResultRelInfo* target : ListOf<ResultRelInfo>(executor.es_opened_result_relations)) {
    if (has_own_trigger(target, TriggerRole::StoreDocument) ||
        has_own_trigger(target, TriggerRole::BuryDocuments)) {
      return true;
    }
  }
  return false;
}

// As ExecutorFinish is about to do, just before it fires the AFTER triggers.
void run_unread_with_queries(EState& executor) {
  executor.es_direction = ForwardScanDirection;
  for (PlanState* write : ListOf<PlanState>(executor.es_auxmodifytables)) {
    const TupleTableSlot* row = nullptr;
    do {
      ResetPerTupleExprContext(&executor);
      row = ExecProcNode(write);
    } while (!TupIsNull(row));
  }
}

void check_write_to_view(const ModifyTableState& write) {
  if (write.operation != CMD_DELETE && are_view_triggers_off()) {
    refuse_write_as_replica();
  }
  const EState& executor = *write.ps.state;
  if (write.operation == CMD_DELETE && write.canSetTag && executor.es_processed > 0 &&
      !has_deleted_documents(executor)) {
    ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                    errmsg("an INSTEAD OF DELETE trigger reported documents as deleted, but they "
                           "are still there"),
                    errhint("Such a trigger takes the place of the deletion. To act beside it, put "
                            "a trigger on the collection's table \"uris\".")));
  }
}

void complete_writes(const QueryDesc& query) {
  EState& executor = *query.estate;
  MemoryContext outer = MemoryContextSwitchTo(executor.es_query_cxt);
  run_unread_with_queries(executor);
  List* writes = list_copy(executor.es_auxmodifytables);
  if (IsA(query.planstate, ModifyTableState)) {
    writes = list_append_unique_ptr(writes, query.planstate);
  }
  for (const ModifyTableState* write : ListOf<ModifyTableState>(writes)) {
    if (has_own_trigger(write->resultRelInfo, TriggerRole::StoreDocument)) {
      check_write_to_view(*write);
    } else if ((executor.es_top_eflags & EXEC_FLAG_SKIP_TRIGGERS) == 0) {
      // A foreign key's action shares its transition table with the statement that set it off.
      call_cpp([&] { write_statement_tombstones(*write); });
    }
  }
  call_cpp([&] { finish_document_writes(&executor); });
  MemoryContextSwitchTo(outer);
}

void on_executor_finish(QueryDesc* query) {
  if (writes_to_collection(*query->estate)) {
    complete_writes(*query);
  }
  (previous_finish_hook != nullptr ? previous_finish_hook : standard_ExecutorFinish)(query);
}

bool is_uri_alone(const List* conflict_target) {
  if (list_length(conflict_target) != 1) {
    return false;
  }
  const auto* element = static_cast<const InferenceElem*>(linitial(conflict_target));
  const auto* column = node_if<Var>(T_Var, element->expr);
  return column != nullptr && column->varattno == 1 && !OidIsValid(element->infercollid) &&
         !OidIsValid(element->inferopclass);
}

}  // namespace

// The default of `id`. Planning it loads this library, in time for the hooks.
XMLROX_FUNCTION(xmlrox_unassigned_id) {
  if (are_view_triggers_off()) {
    call_pg([] { refuse_write_as_replica(); });
  }
  PG_RETURN_NULL();
}

// The planner would look for a unique index on the view. The uri is its only key, so ON CONFLICT
// means the same without a target.
XMLROX_FUNCTION(xmlrox_unassigned_id_support) {
  const auto* request =
      node_if<SupportRequestSimplify>(T_SupportRequestSimplify, PG_GETARG_POINTER(0));
  const Query* query =
      request == nullptr || request->root == nullptr ? nullptr : request->root->parse;
  if (query != nullptr && query->onConflict != nullptr &&
      is_uri_alone(query->onConflict->arbiterElems) && call_pg([&] {
        return is_documents_view(rt_fetch(query->resultRelation, query->rtable)->relid);
      })) {
    query->onConflict->arbiterElems = NIL;
    query->onConflict->arbiterWhere = nullptr;
  }
  PG_RETURN_POINTER(nullptr);
}

}  // namespace xmlrox::pg::plan

void xmlrox::pg::install_write_hooks() {
  plan::previous_finish_hook = std::exchange(ExecutorFinish_hook, plan::on_executor_finish);
  plan::previous_permissions_hook = ExecutorCheckPerms_hook;
  ExecutorCheckPerms_hook = plan::on_check_permissions;
}
