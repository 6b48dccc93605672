#include "pg/gin/lateral_calls.hpp"

#include "pg/compat.hpp"
#include "pg/planner/comparisons.hpp"
#include "pg/planner/estimates.hpp"

extern "C" {
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/builtins.h"
}

namespace xmlrox::pg::plan {
namespace {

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

// `conditions` are expressions that its rows must pass, beside its own restrictions.
std::optional<PathCall> call_in_from(PlannerInfo* root, Index relid, List* conditions) {
  const RangeTblEntry* entry = root->simple_rte_array[relid];
  if (entry->rtekind == RTE_TABLEFUNC) {
    return xmltable_call(root, *entry->tablefunc);
  }
  const std::optional<Signature> signature = signature_of_entry(entry);
  if (!signature || !signature->reads_value()) {
    return std::nullopt;
  }
  const Node* function = linitial_node(RangeTblFunction, entry->functions)->funcexpr;
  PathCall call = path_call(*signature, reinterpret_cast<const FuncExpr*>(function)->args);
  call.comparisons = comparisons_of_rows(
      root, relid,
      list_concat(extract_actual_clauses(root->simple_rel_array[relid]->baserestrictinfo, false),
                  conditions));
  return call;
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

struct Substitution {
  const List* parameters;  // their numbers
  const List* values;
  bool has_other_parameter = false;
};

Node* substitute_parameters(Node* node, Substitution* substitution) {
  const auto* parameter = node_if<Param>(T_Param, node);
  if (parameter == nullptr || parameter->paramkind != PARAM_EXEC) {
    return expression_tree_mutator(node, as_tree_callback(substitute_parameters), substitution);
  }
  for (int index = 0; index < list_length(substitution->parameters); ++index) {
    if (list_nth_int(substitution->parameters, index) == parameter->paramid) {
      return static_cast<Node*>(list_nth(substitution->values, index));
    }
  }
  substitution->has_other_parameter = true;
  return node;
}

// The test of `x IN (SELECT column ...)`, written for the subquery, if x is the same for all rows.
List* test_of_column(const SubPlan& subplan, const Query& subquery) {
  if (subplan.subLinkType != ANY_SUBLINK || list_length(subplan.paramIds) != 1 ||
      contain_var_clause(subplan.testexpr)) {
    return NIL;
  }
  Substitution column = {subplan.paramIds,
                         lappend(NIL, linitial_node(TargetEntry, subquery.targetList)->expr)};
  return lappend(NIL, substitute_parameters(subplan.testexpr, &column));
}

// Nothing if the call needs a value that exists only inside the subquery.
std::optional<PathCall> outside_subquery(PathCall call, const SubPlan& subplan) {
  Substitution outer = {subplan.parParam, subplan.args};
  auto* comparisons = as_node(call.comparisons);
  for (Node** part :
       {&call.document, &call.path, &call.namespaces, &call.variables, &comparisons}) {
    if (contain_var_clause(*part) || contain_subplans(*part)) {
      return std::nullopt;
    }
    *part = substitute_parameters(*part, &outer);
  }
  call.comparisons = reinterpret_cast<List*>(comparisons);
  return outer.has_other_parameter ? std::nullopt : std::optional(call);
}

}  // namespace

PallocArray<PathCall> joined_calls(PlannerInfo* root, const RelOptInfo* rel) {
  PallocArray<PathCall> calls;
  const auto table = static_cast<int>(topmost_parent(root, rel->relid));
  const Relids readers = root->simple_rel_array[table]->lateral_referencers;
  for (int reader = -1; (reader = bms_next_member(readers, reader)) >= 0;) {
    std::optional<PathCall> call = call_in_from(root, reader, NIL);
    if (call && are_inner_joined(root, table, reader)) {
      call->document = for_partition(root, call->document, rel->relid);
      calls.push_back(*call);
    }
  }
  return calls;
}

PallocArray<PathCall> calls_in_subquery(PlannerInfo* root, Node* clause) {
  PallocArray<PathCall> calls;
  const auto* choice = node_if<AlternativeSubPlan>(T_AlternativeSubPlan, clause);
  const auto* subplan =
      node_if<SubPlan>(T_SubPlan, choice != nullptr ? linitial(choice->subplans) : clause);
  if (subplan == nullptr || !is_any_of(subplan->subLinkType, EXISTS_SUBLINK, ANY_SUBLINK)) {
    return calls;
  }
  auto* inner = static_cast<PlannerInfo*>(list_nth(root->glob->subroots, subplan->plan_id - 1));
  const Query& query = *inner->parse;
  // Any of these may make a row out of none.
  if (query.hasAggs || query.groupingSets != NIL || inner->hasHavingQual ||
      query.setOperations != nullptr || inner->join_info_list != NIL) {
    return calls;
  }
  for (int relid = 1; relid < inner->simple_rel_array_size; ++relid) {
    const RelOptInfo* rel = inner->simple_rel_array[relid];
    const std::optional<PathCall> call =
        rel != nullptr && rel->reloptkind == RELOPT_BASEREL
            ? call_in_from(inner, relid, test_of_column(*subplan, query))
            : std::nullopt;
    if (const std::optional<PathCall> outside =
            call ? outside_subquery(*call, *subplan) : std::nullopt) {
      calls.push_back(*outside);
    }
  }
  return calls;
}

}  // namespace xmlrox::pg::plan
