#include "pg/gin/path_columns.hpp"

#include "pg/gin/question.hpp"
#include "pg/planner/comparisons.hpp"

extern "C" {
#include "access/gin.h"
#include "catalog/pg_am.h"
#include "catalog/pg_class.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

Datum xmlrox_path_ops_value_keys(PG_FUNCTION_ARGS);
Datum xmlrox_doc_ops_value_keys(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg::plan {
namespace {

Oid value_keys_function(const PathColumn& column) {
  return get_opfamily_proc(column.index->opfamily[column.position], column.type(), column.type(),
                           GIN_EXTRACTVALUE_PROC);
}

Oid expect_installed(Oid object) {
  if (!OidIsValid(object)) {
    ereport(ERROR, (errcode(ERRCODE_UNDEFINED_OBJECT),
                    errmsg("an object of extension xmlrox has been renamed or dropped")));
  }
  return object;
}

Node* or_null(Node* argument, Oid type) {
  return argument != nullptr ? argument : as_node(makeNullConst(type, -1, get_typcollation(type)));
}

Node* varlena_constant(Oid type, Datum value) {
  return as_node(makeConst(type, -1, DEFAULT_COLLATION_OID, -1, value, false, false));
}

}  // namespace

bool is_path_column(const PathColumn& column) {
  if (column.index->relam != GIN_AM_OID || !OidIsValid(value_keys_function(column))) {
    return false;
  }
  FmgrInfo function;
  fmgr_info(value_keys_function(column), &function);
  return function.fn_addr == xmlrox_path_ops_value_keys ||
         function.fn_addr == xmlrox_doc_ops_value_keys;
}

PallocArray<PathColumn> path_columns(const PlannerInfo* root, const RelOptInfo* rel,
                                     Node* document) {
  PallocArray<PathColumn> columns;
  // From version 16 on a partitioned table lists its indexes, though neither has any storage.
  const RangeTblEntry* entry = root->simple_rte_array[rel->relid];
  if (entry->rtekind != RTE_RELATION || entry->inh || !RELKIND_HAS_TABLE_AM(entry->relkind)) {
    return columns;
  }
  for (IndexOptInfo* index : ListOf<IndexOptInfo>(rel->indexlist)) {
    for (int position = 0; position < index->nkeycolumns; ++position) {
      if (is_path_column({index, position}) &&
          (document == nullptr || match_index_to_operand(document, position, index))) {
        columns.push_back({index, position});
      }
    }
  }
  return columns;
}

Oid extension_schema(const PathColumn& column) {
  return get_func_namespace(value_keys_function(column));
}

Oid question_type(Oid schema) {
  return expect_installed(GetSysCacheOid2(
      TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("path_question"), ObjectIdGetDatum(schema)));
}

Oid may_match_operator(const PathColumn& column) {
  return expect_installed(
      get_opfamily_member(column.index->opfamily[column.position], column.type(),
                          question_type(extension_schema(column)), kMayMatchStrategy));
}

Oid core_exists_function(const PathColumn& column, int argument_count) {
  constexpr std::array<Oid, 3> kTypes = {TEXTOID, XMLOID, TEXTARRAYOID};
  return expect_installed(
      GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("core_exists"),
                      PointerGetDatum(buildoidvector(kTypes.data(), argument_count)),
                      ObjectIdGetDatum(extension_schema(column))));
}

PathCall path_call(Signature signature, const List* arguments) {
  const auto at = [&](int position) { return static_cast<Node*>(list_nth(arguments, position)); };
  return {signature.kind == CallKind::Exists ? pathindex::Asker::Exists : pathindex::Asker::Items,
          at(0),
          at(signature.text_position()),
          at(signature.namespaces_position()),
          at(signature.variables_position()),
          signature.language()};
}

PathCall exists_call(const List* arguments) {
  const auto at = [&](int position) {
    return position < list_length(arguments) ? static_cast<Node*>(list_nth(arguments, position))
                                             : nullptr;
  };
  return at(3) != nullptr ? PathCall{pathindex::Asker::Exists, at(0), at(1), at(2), at(3)}
                          : PathCall{pathindex::Asker::Core, at(1), at(0), at(2), nullptr};
}

bool is_core_exists(Oid function) {
  return is_any_of(function, F_XMLEXISTS, F_XPATH_EXISTS_TEXT_XML, F_XPATH_EXISTS_TEXT_XML__TEXT);
}

Node* question_of(PlannerInfo* root, Oid schema, const PathCall& call) {
  const bool is_core = call.asker == pathindex::Asker::Core;
  Node* core_namespaces = is_core ? call.namespaces : nullptr;
  if (is_core && core_namespaces == nullptr) {
    core_namespaces =
        varlena_constant(TEXTARRAYOID, PointerGetDatum(construct_empty_array(TEXTOID)));
  }
  RowExpr* row = makeNode(RowExpr);
  for (Node* field :
       {varlena_constant(TEXTOID, CStringGetTextDatum(asker_name(call.asker, call.language))),
        call.path, or_null(is_core ? nullptr : call.namespaces, JSONBOID),
        or_null(call.variables, JSONBOID), or_null(core_namespaces, TEXTARRAYOID)}) {
    row->args = lappend(row->args, field);
  }
  if (Node* comparisons = call_comparisons(schema, call.comparisons)) {
    row->args = lappend(row->args, comparisons);
  }
  row->row_typeid = question_type(schema);
  row->row_format = COERCE_EXPLICIT_CAST;
  row->location = -1;
  const bool is_constant = std::all_of(list_head(row->args), list_last_cell(row->args) + 1,
                                       [](ListCell field) { return IsA(field.ptr_value, Const); });
  return is_constant ? eval_const_expressions(root, as_node(row)) : as_node(row);
}

Expr* may_match_clause(const PathColumn& column, Node* document, Node* question) {
  Expr* clause =
      make_opclause(may_match_operator(column), BOOLOID, false, reinterpret_cast<Expr*>(document),
                    reinterpret_cast<Expr*>(question), InvalidOid, InvalidOid);
  set_opfuncid(reinterpret_cast<OpExpr*>(clause));
  return clause;
}

bool has_row_security(const PlannerInfo* root, const RelOptInfo* rel) {
  Index relid = rel->relid;
  while (root->simple_rte_array[relid]->securityQuals == NIL) {
    const AppendRelInfo* link = link_to_parent(root, relid);
    if (link == nullptr) {
      return false;
    }
    relid = link->parent_relid;
  }
  return true;
}

}  // namespace xmlrox::pg::plan
