#include "pg/planner/node_index_path.hpp"

#include "pg/compat.hpp"
#include "pg/planner/costs.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/scan/node_index.hpp"

extern "C" {
#include "nodes/supportnodes.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
#include "utils/selfuncs.h"
}

namespace xmlrox::pg::plan {
namespace {

using Relatives = StructuralIndex::Relatives;

struct IndexCondition {
  FuncExpr* call;
  Relatives relatives;
  Node* sought;  // the argument that is not from the indexed rows
};

// Nothing unless the clause is a call that takes one node from `indexed` and the other elsewhere.
std::optional<IndexCondition> as_index_condition(PlannerInfo* root, Expr* clause, Relids indexed) {
  auto* call = node_if<FuncExpr>(T_FuncExpr, clause);
  const std::optional<JoinCondition::Kind> kind = call != nullptr && list_length(call->args) == 2
                                                      ? recognise_node_test(call->funcid)
                                                      : std::nullopt;
  if (!kind || kind == JoinCondition::Kind::SameNode || contain_subplans(as_node(call)) ||
      contain_volatile_functions(as_node(call))) {
    return std::nullopt;
  }
  auto* upper = static_cast<Node*>(linitial(call->args));
  auto* lower = static_cast<Node*>(lsecond(call->args));
  const auto is_indexed_side = [&](Node* side, Node* other) {
    Relids sources = pull_varnos(root, side);
    return !bms_is_empty(sources) && bms_is_subset(sources, indexed) &&
           !bms_overlap(pull_varnos(root, other), indexed);
  };
  const bool is_parent = kind == JoinCondition::Kind::IsParent;
  if (is_indexed_side(upper, lower)) {
    return IndexCondition{call, is_parent ? Relatives::Parents : Relatives::Ancestors, lower};
  }
  if (is_indexed_side(lower, upper)) {
    return IndexCondition{call, is_parent ? Relatives::Children : Relatives::Descendants, upper};
  }
  return std::nullopt;
}

// Whether an expression has a column of an outer query.
bool is_correlated(const PlannerInfo* root, void* expression) {
  const Bitmapset* parameters = pull_paramids(static_cast<Expr*>(expression));
  for (const PlannerInfo* outer = root->parent_root; outer != nullptr; outer = outer->parent_root) {
    for (const PlannerParamItem* item : ListOf<PlannerParamItem>(outer->plan_params)) {
      if (bms_is_member(item->paramId, parameters)) {
        return true;
      }
    }
  }
  return false;
}

// The index outlasts a change of the parameters, so its keys must not depend on them.
bool has_fixed_keys(const PlannerInfo* root, const IndexCondition& condition) {
  return !is_correlated(root, list_delete_ptr(list_copy(condition.call->args), condition.sought));
}

Plan* plan_index_path(PlannerInfo* /*root*/, RelOptInfo* /*rel*/, CustomPath* path,
                      List* target_list, List* /*clauses*/, List* inputs) {
  CustomScan* scan = make_node_index(static_cast<Plan*>(linitial(inputs)),
                                     linitial_node(FuncExpr, path->custom_private),
                                     static_cast<Relatives>(intVal(lsecond(path->custom_private))));
  scan->flags = path->flags;
  scan->scan.plan.targetlist = target_list;
  scan->scan.plan.qual = static_cast<List*>(lthird(path->custom_private));
  return &scan->scan.plan;
}

constexpr CustomPathMethods kIndexPathMethods = {"XmlRoxNodeIndex", plan_index_path, nullptr};

// Its cost is that of one search, without reading the input.
Path* make_index_path(Path* input, const IndexCondition& condition, List* quals, double rows) {
  CustomPath* custom = makeNode(CustomPath);
  custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  custom->methods = &kIndexPathMethods;
  custom->custom_paths = lappend(NIL, input);
  custom->custom_private = lappend(
      lappend(lappend(NIL, condition.call), makeInteger(static_cast<int>(condition.relatives))),
      quals);
  Path& path = custom->path;
  path.pathtype = T_CustomScan;
  path.parent = input->parent;
  path.pathtarget = input->parent->reltarget;
  path.parallel_safe = input->parallel_safe;
  path.rows = clamp_row_est(rows);
  path.startup_cost = cpu_operator_cost * std::log2(input->rows + 1);
  path.total_cost = path.startup_cost + cpu_operator_cost * path.rows;
  inherit_disabled_nodes(path, *input);
  return &path;
}

// Once, as the server counts a Material node's input.
void add_input_cost(Path& path, const Path& input) {
  path.startup_cost += input.startup_cost;
  path.total_cost += input.total_cost + 2 * cpu_operator_cost * input.rows;
}

struct IndexedJoin {
  RestrictInfo* clause;
  IndexCondition condition;
};

std::optional<IndexedJoin> find_indexed_join(PlannerInfo* root, const RelOptInfo* join,
                                             const RelOptInfo* inner, JoinType type,
                                             const List* clauses) {
  for (RestrictInfo* clause : ListOf<RestrictInfo>(clauses)) {
    // A clause from above an outer join must see the rows that the join fills with nulls.
    if (IS_OUTER_JOIN(type) && RINFO_IS_PUSHED_DOWN(clause, join->relids)) {
      continue;
    }
    const auto condition = as_index_condition(root, clause->clause, inner->relids);
    if (condition && !bms_is_empty(pull_varnos(root, condition->sought)) &&
        has_fixed_keys(root, *condition)) {
      return IndexedJoin{clause, *condition};
    }
  }
  return std::nullopt;
}

// Such a loop gains little when its outer side has one row, and is quadratic when that was a guess.
List* without_loops_over_all_pairs(const List* paths, const RestrictInfo* clause) {
  List* kept = NIL;
  for (Path* path : ListOf<Path>(paths)) {
    const auto* loop = node_if<JoinPath>(T_NestPath, path);
    if (loop == nullptr || path->param_info != nullptr ||
        loop->innerjoinpath->param_info != nullptr ||
        !list_member_ptr(loop->joinrestrictinfo, clause)) {
      kept = lappend(kept, path);
    }
  }
  return kept;
}

Path* make_indexed_loop(PlannerInfo* root, RelOptInfo* join, Path* outer, Path* inner,
                        JoinType type, JoinPathExtraData* extra, const IndexedJoin& indexed) {
  SpecialJoinInfo inner_join = *extra->sjinfo;
  inner_join.jointype = JOIN_INNER;
  const double matches =
      inner->rows * clause_selectivity(root, as_node(indexed.clause), 0, JOIN_INNER, &inner_join);
  Path* index = make_index_path(inner, indexed.condition, NIL, matches);
  index->param_info = makeNode(ParamPathInfo);
  index->param_info->ppi_req_outer = outer->parent->relids;
  index->param_info->ppi_rows = index->rows;

  JoinCostWorkspace costs;
  initial_cost_nestloop(root, &costs, type, outer, index, extra);
  List* others = list_delete_ptr(list_copy(extra->restrictlist), indexed.clause);
  JoinPath& loop =
      create_nestloop_path(root, join, type, &costs, extra, outer, index, others,
                           build_join_pathkeys(root, join, type, outer->pathkeys), nullptr)
          ->jpath;
  loop.joinrestrictinfo = others;  // version 15 has left them to the parameterized path
  add_input_cost(*index, *inner);
  add_input_cost(loop.path, *inner);
  return &loop.path;
}

// As if each node had one ancestor among the others.
double share_of_related_pairs(PlannerInfo* root, Node* upper) {
  VariableStatData data;
  examine_variable(root, upper, 0, &data);
  const double nodes = data.rel != nullptr ? std::max(data.rel->tuples, data.rel->rows) : 0;
  ReleaseVariableStats(data);
  return nodes >= 1 ? 1 / nodes : DEFAULT_EQ_SEL;
}

}  // namespace

void add_indexed_join_paths(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer,
                            RelOptInfo* inner, JoinType type, JoinPathExtraData* extra) {
  const bool can_loop =
      type == JOIN_INNER || type == JOIN_LEFT || type == JOIN_SEMI || type == JOIN_ANTI;
  if (!can_loop || join->reloptkind != RELOPT_JOINREL ||
      outer->cheapest_total_path->param_info != nullptr ||
      inner->cheapest_total_path->param_info != nullptr) {
    return;
  }
  const auto indexed = find_indexed_join(root, join, inner, type, extra->restrictlist);
  if (!indexed) {
    return;
  }
  join->pathlist = without_loops_over_all_pairs(join->pathlist, indexed->clause);
  join->partial_pathlist = without_loops_over_all_pairs(join->partial_pathlist, indexed->clause);
  for (Path* path : ListOf<Path>(outer->pathlist)) {
    if (path->param_info == nullptr) {
      add_path(join, make_indexed_loop(root, join, path, inner->cheapest_total_path, type, extra,
                                       *indexed));
    }
  }
}

Path* make_correlated_index_path(PlannerInfo* root, const ScanDraft& draft) {
  const DraftCall& call = draft.calls[0];
  if (root->parent_root == nullptr || !bms_equal(root->all_baserels, draft.relids) ||
      is_correlated(root, call.expression->args) ||
      std::ranges::any_of(call.filters,
                          [&](Expr* filter) { return is_correlated(root, filter); })) {
    return nullptr;
  }
  ScanDraft* input_draft = copy_draft(draft);
  input_draft->quals = NIL;
  std::optional<IndexCondition> condition;
  List* later_quals = NIL;
  for (Expr* qual : ListOf<Expr>(draft.quals)) {
    const auto found = condition ? std::nullopt : as_index_condition(root, qual, draft.relids);
    if (found && is_correlated(root, found->sought) && has_fixed_keys(root, *found)) {
      condition = found;
    } else if (condition || is_correlated(root, qual) ||
               contain_volatile_functions(as_node(qual))) {
      later_quals = lappend(later_quals, qual);
    } else {
      List*& quals = later_quals == NIL ? input_draft->quals : later_quals;  // keeps their order
      quals = lappend(quals, qual);
    }
  }
  if (!condition) {
    return nullptr;
  }
  Path& input = make_draft_path(call.rel, input_draft, nullptr)->path;
  List* needed = list_concat(lcons(condition->call, list_copy(later_quals)), input_draft->outputs);
  input.pathtarget = create_empty_pathtarget();
  add_new_columns_to_pathtarget(input.pathtarget,
                                pull_var_clause(as_node(needed), PVC_RECURSE_PLACEHOLDERS));
  input_draft->outputs = set_pathtarget_cost_width(root, input.pathtarget)->exprs;
  cost_draft_path(root, input, clamp_row_est(call.rel->tuples));
  Path* index = make_index_path(&input, *condition, later_quals, call.rel->rows);
  // The server multiplies this by the rows of the outer query, so the input gets a share only.
  index->total_cost += input.total_cost / input.rows;
  return index;
}

extern "C" {
PG_FUNCTION_INFO_V1(xmlrox_structural_support);

// Being called at all, it loads the library before a join of two tables is planned.
Datum xmlrox_structural_support(PG_FUNCTION_ARGS) {
  auto* request =
      node_if<SupportRequestSelectivity>(T_SupportRequestSelectivity, PG_GETARG_POINTER(0));
  if (request == nullptr || list_length(request->args) != 2) {
    PG_RETURN_POINTER(nullptr);
  }
  constexpr double kShareWithRelative = 0.5;
  if (!request->is_join) {
    request->selectivity = DEFAULT_EQ_SEL;
  } else if (request->jointype == JOIN_SEMI || request->jointype == JOIN_ANTI) {
    request->selectivity = kShareWithRelative;
  } else {
    request->selectivity =
        share_of_related_pairs(request->root, static_cast<Node*>(linitial(request->args)));
  }
  PG_RETURN_POINTER(request);
}
}

}  // namespace xmlrox::pg::plan
