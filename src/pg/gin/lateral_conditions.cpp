#include "pg/gin/lateral_conditions.hpp"

#include "pg/gin/selectivity.hpp"
#include "pg/planner/recognition.hpp"

extern "C" {
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
}

namespace xmlrox::pg::plan {
namespace {

// Without the index a condition costs one more parse, which is wasted on the rows that pass.
constexpr double kMaxLateralShare = 0.5;

Node* text_array(List* elements, bool has_arrays) {
  ArrayExpr* array = makeNode(ArrayExpr);
  array->array_typeid = TEXTARRAYOID;
  array->array_collid = DEFAULT_COLLATION_OID;
  array->element_typeid = TEXTOID;
  array->elements = elements;
  array->multidims = has_arrays;
  array->location = -1;
  return as_node(array);
}

std::optional<PathCall> xmltable_call(PlannerInfo* root, const TableFunc& table) {
  if (exprType(table.docexpr) != XMLOID) {
    return std::nullopt;
  }
  List* pairs = NIL;
  for (int index = 0; index < list_length(table.ns_names); ++index) {
    const auto* prefix = static_cast<const String*>(list_nth(table.ns_names, index));
    if (prefix == nullptr) {
      return std::nullopt;  // DEFAULT, which XMLTABLE refuses when it runs
    }
    Const* name = makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
                            CStringGetTextDatum(prefix->sval), false, false);
    pairs = lappend(pairs,
                    text_array(lappend(lappend(NIL, name), list_nth(table.ns_uris, index)), false));
  }
  if (contain_subplans(as_node(pairs))) {
    return std::nullopt;
  }
  Node* namespaces = pairs == NIL ? nullptr : eval_const_expressions(root, text_array(pairs, true));
  return PathCall{pathindex::Asker::Core, table.docexpr, table.rowexpr, namespaces, nullptr};
}

std::optional<PathCall> function_call(const List* functions) {
  const auto* call =
      node_if<FuncExpr>(T_FuncExpr, linitial_node(RangeTblFunction, functions)->funcexpr);
  const std::optional<Signature> signature =
      call != nullptr && list_length(functions) == 1 ? recognise_call(call->funcid) : std::nullopt;
  if (!signature || signature->source != SourceKind::Xml ||
      signature->language() != Language::XPath1) {
    return std::nullopt;
  }
  const auto at = [&](int position) { return static_cast<Node*>(list_nth(call->args, position)); };
  return PathCall{pathindex::Asker::Items, at(0), at(signature->text_position()),
                  at(signature->namespaces_position()), at(signature->variables_position())};
}

std::optional<PathCall> lateral_call(PlannerInfo* root, const RangeTblEntry& entry) {
  if (entry.rtekind == RTE_TABLEFUNC) {
    return xmltable_call(root, *entry.tablefunc);
  }
  return entry.rtekind == RTE_FUNCTION ? function_call(entry.functions) : std::nullopt;
}

// False when an outer join, a semi-join or an anti-join comes between the two.
bool are_inner_joined(const PlannerInfo* root, int table, int call) {
  for (const SpecialJoinInfo* join : ListOf<SpecialJoinInfo>(root->join_info_list)) {
    const auto parts_them = [&](Relids side) {
      return bms_is_member(table, side) != bms_is_member(call, side);
    };
    if (parts_them(join->syn_righthand) ||
        (join->jointype == JOIN_FULL && parts_them(join->syn_lefthand))) {
      return false;
    }
  }
  return true;
}

Index topmost_parent(const PlannerInfo* root, Index relid) {
  const AppendRelInfo* link = link_to_parent(root, relid);
  return link == nullptr ? relid : topmost_parent(root, link->parent_relid);
}

// An expression on the topmost parent, written for one of its partitions.
Node* for_partition(PlannerInfo* root, Node* expression, Index relid) {
  AppendRelInfo* link = link_to_parent(root, relid);
  return link == nullptr ? expression
                         : adjust_appendrel_attrs(
                               root, for_partition(root, expression, link->parent_relid), 1, &link);
}

Expr* implied_clause(PlannerInfo* root, const RelOptInfo* rel, const PathCall& call) {
  Node* document = for_partition(root, call.document, rel->relid);
  const PallocArray<PathColumn> columns = path_columns(root, rel, document);
  if (std::ranges::none_of(columns, &PathColumn::has_all_rows)) {
    return nullptr;
  }
  Node* question = question_of(root, columns[0], call);
  if (!bms_is_empty(pull_varnos(root, question)) || contain_volatile_functions(question) ||
      contain_subplans(question) ||
      least_selectivity(root, document, question).value_or(1) > kMaxLateralShare) {
    return nullptr;
  }
  return may_match_clause(columns[0], document, question);
}

}  // namespace

List* lateral_conditions(PlannerInfo* root, RelOptInfo* rel) {
  if (!root->hasLateralRTEs || has_row_security(root, rel)) {
    return NIL;
  }
  const auto table = static_cast<int>(topmost_parent(root, rel->relid));
  const Relids readers = root->simple_rel_array[table]->lateral_referencers;
  List* clauses = NIL;
  for (int reader = -1; (reader = bms_next_member(readers, reader)) >= 0;) {
    const std::optional<PathCall> call = lateral_call(root, *root->simple_rte_array[reader]);
    if (call && are_inner_joined(root, table, reader)) {
      if (Expr* clause = implied_clause(root, rel, *call)) {
        clauses = lappend(clauses, clause);
      }
    }
  }
  return clauses;
}

}  // namespace xmlrox::pg::plan
