// Every difference between PostgreSQL 15, 16, 17 and 18. These may raise server errors.
#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include "access/genam.h"
#include "access/tableam.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_proc.h"
#include "commands/explain.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "storage/bufmgr.h"
#include "utils/acl.h"
#include "utils/pg_locale.h"
#include "utils/rel.h"
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif
}

#if PG_VERSION_NUM < 150000
#error "xmlrox needs PostgreSQL 15 or later"
#endif

namespace xmlrox::pg {

// Pins `buffer` if it still holds that page.
inline bool read_recent_buffer(::Relation table, BlockNumber page, ::Buffer buffer) {
#if PG_VERSION_NUM >= 160000
  return ReadRecentBuffer(table->rd_locator, MAIN_FORKNUM, page, buffer);
#else
  return ReadRecentBuffer(table->rd_node, MAIN_FORKNUM, page, buffer);
#endif
}

inline AclResult schema_aclcheck(Oid schema, Oid role, AclMode mode) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(NamespaceRelationId, schema, role, mode);
#else
  return pg_namespace_aclcheck(schema, role, mode);
#endif
}

inline AclResult function_aclcheck(Oid function, Oid role, AclMode mode) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(ProcedureRelationId, function, role, mode);
#else
  return pg_proc_aclcheck(function, role, mode);
#endif
}

// From 16 on, the caller of an input function may ask for the error and go on. Then this returns.
// The macro errsave would take our Node for the server's.
inline void refuse_input([[maybe_unused]] FunctionCallInfo fcinfo, int sqlstate,
                         const char* message, const char* hint) {
#if PG_VERSION_NUM >= 160000
  if (errsave_start(fcinfo->context, TEXTDOMAIN)) {
    errcode(sqlstate);
    errmsg_internal("%s", message);
    if (*hint != 0) {
      errhint("%s", hint);
    }
    errsave_finish(fcinfo->context, __FILE__, __LINE__, __func__);
  }
#else
  ereport(ERROR, errcode(sqlstate), errmsg_internal("%s", message),
          *hint != 0 ? errhint("%s", hint) : 0);
#endif
}

// Version 15 declares the callbacks of its tree walkers without their parameters.
template <typename Result, typename Context>
auto as_tree_callback(Result (*callback)(::Node*, Context*)) {
  auto* untyped = reinterpret_cast<void (*)()>(callback);
#if PG_VERSION_NUM >= 160000
  return reinterpret_cast<Result (*)(::Node*, void*)>(untyped);
#else
  return reinterpret_cast<Result (*)()>(untyped);
#endif
}

inline bool orders_by_bytes(Oid collation) {
#if PG_VERSION_NUM >= 180000
  return pg_newlocale_from_collation(collation)->collate_is_c;
#else
  return lc_collate_is_c(collation);
#endif
}

// What a statement needs of each relation. The arguments are those of ExecutorCheckPerms_hook.
#if PG_VERSION_NUM >= 160000
using RelationPermissions = RTEPermissionInfo;
inline ::List* permissions_to_check(::List* /*relations*/, ::List* permissions, bool /*reports*/) {
  return permissions;
}
#else
using RelationPermissions = RangeTblEntry;
inline ::List* permissions_to_check(::List* relations, bool /*reports*/) {
  return relations;
}
#endif

// The equalities that equivalence classes imply for an inner join of `outer` with `inner`.
inline ::List* implied_join_clauses(PlannerInfo* root, Relids outer, RelOptInfo* inner) {
  Relids both = bms_union(outer, inner->relids);
#if PG_VERSION_NUM >= 160000
  return generate_join_implied_equalities(root, both, outer, inner, nullptr);
#else
  return generate_join_implied_equalities(root, both, outer, inner);
#endif
}

// Tells a nested loop that it need not repeat a clause. Version 15 assumes so of any that can move.
inline void mark_enforced([[maybe_unused]] ParamPathInfo* parameters,
                          [[maybe_unused]] const RestrictInfo* clause) {
#if PG_VERSION_NUM >= 160000
  parameters->ppi_serials = bms_add_member(parameters->ppi_serials, clause->rinfo_serial);
#endif
}

// From version 18 on, the nodes that a setting disables are counted apart from the cost.
inline void inherit_disabled_nodes([[maybe_unused]] ::Path& path,
                                   [[maybe_unused]] const ::Path& input) {
#if PG_VERSION_NUM >= 180000
  path.disabled_nodes = input.disabled_nodes;
#endif
}

// Empty unless the query has a use for this order.
inline ::List* useful_order_by(PlannerInfo* root, ::Expr* expression, Oid less_than,
                               Relids relids) {
#if PG_VERSION_NUM >= 160000
  return build_expression_pathkey(root, expression, less_than, relids, false);
#else
  return build_expression_pathkey(root, expression, nullptr, less_than, relids, false);
#endif
}

inline IndexScanDesc begin_index_scan(::Relation table, ::Relation index, Snapshot snapshot,
                                      int key_count) {
#if PG_VERSION_NUM >= 180000
  return index_beginscan(table, index, snapshot, nullptr, key_count, 0);
#else
  return index_beginscan(table, index, snapshot, key_count, 0);
#endif
}

// True when the new version needs entries in the table's B-trees.
inline bool update_table_row(::Relation table, ItemPointer old_row, TupleTableSlot* new_row,
                             Snapshot snapshot) {
#if PG_VERSION_NUM >= 160000
  TU_UpdateIndexes indexes = TU_None;
  simple_table_tuple_update(table, old_row, new_row, snapshot, &indexes);
  return indexes == TU_All;
#else
  bool needs_entries = false;
  simple_table_tuple_update(table, old_row, new_row, snapshot, &needs_entries);
  return needs_entries;
#endif
}

inline IndexScanDesc begin_bitmap_scan(::Relation index, Snapshot snapshot, int keys) {
#if PG_VERSION_NUM >= 180000
  return index_beginscan_bitmap(index, snapshot, nullptr, keys);
#else
  return index_beginscan_bitmap(index, snapshot, keys);
#endif
}

}  // namespace xmlrox::pg
