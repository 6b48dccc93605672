// Plans the scan of an indexed table a second time: with the conditions that its calls imply,
// and with stand-ins for PostgreSQL's xpath_exists and XMLEXISTS. The stand-ins have a support
// function, so the planner's own code then handles OR, joins, partial indexes and row security.
// The original calls are back in place before the plan is made, and they alone decide a row.
#include "pg/gin/index_paths.hpp"

#include "pg/gin/candidate_uris.hpp"
#include "pg/gin/implied_conditions.hpp"
#include "pg/gin/path_columns.hpp"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
}

namespace xmlrox::pg::plan {
namespace {

set_rel_pathlist_hook_type hook_before_path_index = nullptr;

class StandIns {
 public:
  StandIns(const PlannerInfo* root, const RelOptInfo* rel) : root_(root), rel_(rel) {}

  bool empty() const { return originals_.size() == 0; }

  // Returns whether `node` has any.
  bool put_into(Node* node) {
    check_stack_depth();
    if (auto* clause = node_if<RestrictInfo>(T_RestrictInfo, node)) {
      return put_into_clause(*clause);
    }
    if (auto* call = node_if<FuncExpr>(T_FuncExpr, node)) {
      return replace(*call);
    }
    const auto* connective = node_if<BoolExpr>(T_BoolExpr, node);
    bool has_any = false;
    for (Node* part :
         ListOf<Node>(connective != nullptr ? connective->args : node_if<List>(T_List, node))) {
      has_any = put_into(part) || has_any;
    }
    return has_any;
  }

  // The costs go back too: they decide the order of a filter's clauses, which a query may rely on.
  void take_out() {
    for (const Original& original : originals_) {
      original.call->funcid = original.function;
    }
    for (RestrictInfo* clause : clauses_) {
      clause->eval_cost.startup = -1;
    }
  }

 private:
  struct Original {
    FuncExpr* call;
    Oid function;
  };

  bool put_into_clause(RestrictInfo& clause) {
    const bool in_arms = put_into(as_node(clause.orclause));
    if (!put_into(as_node(clause.clause)) && !in_arms) {
      return false;
    }
    clauses_.push_back(&clause);
    clause.eval_cost.startup = -1;
    clause.norm_selec = clause.norm_selec > 1 ? clause.norm_selec : -1;  // above 1: redundant
    clause.outer_selec = -1;
    return true;
  }

  bool replace(FuncExpr& call) {
    if (!is_core_exists(call.funcid)) {
      return std::ranges::find(originals_, &call, &Original::call) != originals_.end();
    }
    const PallocArray<PathColumn> columns =
        path_columns(root_, rel_, exists_call(call.args).document);
    if (columns.size() == 0 || is_part_of_index(call)) {
      return false;
    }
    originals_.push_back({&call, call.funcid});
    call.funcid = core_exists_function(columns[0], list_length(call.args));
    return true;
  }

  // An index that was made for this very call would no longer be recognised.
  bool is_part_of_index(const FuncExpr& call) const {
    for (const IndexOptInfo* index : ListOf<IndexOptInfo>(rel_->indexlist)) {
      if (list_member(index->indexprs, &call) || list_member(index->indpred, &call)) {
        return true;
      }
    }
    return false;
  }

  const PlannerInfo* root_;
  const RelOptInfo* rel_;
  PallocArray<Original> originals_;
  PallocArray<RestrictInfo*> clauses_;
};

void add_restrictions(PlannerInfo* root, RelOptInfo* rel, const List* restrictions) {
  for (RestrictInfo* restriction : ListOf<RestrictInfo>(restrictions)) {
    rel->baserestrictinfo = lappend(list_copy(rel->baserestrictinfo), restriction);
    rel->baserestrict_min_security =
        std::min(rel->baserestrict_min_security, restriction->security_level);
    rel->consider_parallel =
        rel->consider_parallel && is_parallel_safe(root, as_node(restriction->clause));
  }
  if (restrictions != NIL) {
    check_index_predicates(root, rel);
  }
}

// The conditions `for_index` repeat others, so they only bound the number of rows.
void estimate_rows_again(PlannerInfo* root, RelOptInfo* rel, List* for_index) {
  const double before = rel->rows;
  set_baserel_size_estimates(root, rel);
  if (for_index != NIL) {
    rel->rows = std::min(
        rel->rows, clamp_row_est(rel->tuples *
                                 clauselist_selectivity(root, for_index, 0, JOIN_INNER, nullptr)));
  }
  for (const AppendRelInfo* link = link_to_parent(root, rel->relid); link != nullptr;
       link = link_to_parent(root, link->parent_relid)) {
    RelOptInfo* parent = root->simple_rel_array[link->parent_relid];
    parent->rows = clamp_row_est(parent->rows + rel->rows - before);
  }
}

List* without_plain_scans(const List* paths) {
  List* others = NIL;
  for (Path* path : ListOf<Path>(paths)) {
    if (path->pathtype != T_SeqScan && path->pathtype != T_IndexScan &&
        path->pathtype != T_IndexOnlyScan && path->pathtype != T_BitmapHeapScan) {
      others = lappend(others, path);
    }
  }
  return others;
}

void make_plain_scans_again(PlannerInfo* root, RelOptInfo* rel) {
  rel->pathlist = without_plain_scans(rel->pathlist);
  rel->partial_pathlist = rel->consider_parallel ? without_plain_scans(rel->partial_pathlist) : NIL;
  rel->ppilist = NIL;
  add_path(rel, create_seqscan_path(root, rel, rel->lateral_relids, 0));
  if (rel->consider_parallel && bms_is_empty(rel->lateral_relids)) {
    const int workers =
        compute_parallel_worker(rel, rel->pages, -1, max_parallel_workers_per_gather);
    if (workers > 0) {
      add_partial_path(rel, create_seqscan_path(root, rel, nullptr, workers));
    }
  }
  create_index_paths(root, rel);
}

// With no join clauses, since a scan for each row of another table would repeat the whole search.
void add_paths_with(PlannerInfo* root, RelOptInfo* rel, const List* for_index) {
  List* restrictions = rel->baserestrictinfo;
  List* join_clauses = std::exchange(rel->joininfo, NIL);
  const bool has_equalities = std::exchange(rel->has_eclass_joins, false);
  add_restrictions(root, rel, for_index);
  rel->partial_pathlist = rel->consider_parallel ? rel->partial_pathlist : NIL;
  create_index_paths(root, rel);
  rel->baserestrictinfo = restrictions;
  rel->joininfo = join_clauses;
  rel->has_eclass_joins = has_equalities;
  check_index_predicates(root, rel);
}

void plan_with_path_index(PlannerInfo* root, RelOptInfo* rel) {
  const ImpliedConditions implied = implied_conditions(root, rel);
  add_restrictions(root, rel, implied.of_joins);
  StandIns stand_ins(root, rel);
  stand_ins.put_into(as_node(rel->baserestrictinfo));
  stand_ins.put_into(as_node(rel->joininfo));
  if (implied.of_joins != NIL || implied.for_index != NIL || !stand_ins.empty()) {
    estimate_rows_again(root, rel, implied.for_index);
    make_plain_scans_again(root, rel);
  }
  if (implied.for_index != NIL) {
    add_paths_with(root, rel, implied.for_index);
  }
  stand_ins.take_out();
}

void on_table_paths(PlannerInfo* root, RelOptInfo* rel, Index index, RangeTblEntry* entry) {
  if (entry->tablesample == nullptr && !IS_DUMMY_REL(rel) && rel->indexlist != NIL &&
      (path_columns(root, rel, nullptr).size() > 0 || may_be_table_of_uris(*entry))) {
    plan_with_path_index(root, rel);
  }
  if (hook_before_path_index != nullptr) {
    hook_before_path_index(root, rel, index, entry);
  }
}

}  // namespace

void install_path_index_hook() {
  hook_before_path_index = std::exchange(set_rel_pathlist_hook, on_table_paths);
}

}  // namespace xmlrox::pg::plan
