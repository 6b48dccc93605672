// Paths for a group of calls that run as one join graph.
#include "pg/compat.hpp"
#include "pg/parallel/parallel_paths.hpp"
#include "pg/planner/costs.hpp"
#include "pg/planner/join_conditions.hpp"
#include "pg/planner/join_groups.hpp"
#include "pg/planner/paths.hpp"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
}

namespace xmlrox::pg::plan {
namespace {

// The members of `rels` that make up the group, each after those that it depends on.
List* parts_of_group(const ScanDraft& draft, const List* rels) {
  List* parts = NIL;
  for (const DraftCall& call : draft.calls) {
    for (RelOptInfo* rel : ListOf<RelOptInfo>(rels)) {
      if (bms_overlap(rel->relids, call.rel->relids)) {
        parts = list_append_unique_ptr(parts, rel);
      }
    }
  }
  return parts;
}

// The server builds the relation, so that its columns and its clauses with other relations are
// right. Null, leaving no trace, when the server finds the join illegal.
RelOptInfo* build_group_relation(PlannerInfo* root, const List* parts) {
  const int known_joins = list_length(root->join_rel_list);
  RelOptInfo* joined = nullptr;
  for (RelOptInfo* part : ListOf<RelOptInfo>(parts)) {
    joined = joined == nullptr ? part : make_join_rel(root, joined, part);
    if (joined == nullptr || joined->pathlist == NIL) {
      root->join_rel_list = list_truncate(root->join_rel_list, known_joins);
      root->join_rel_hash = nullptr;
      return nullptr;
    }
    set_cheapest(joined);
  }
  return joined;
}

// The draft is connected.
bool has_cycle(const ScanDraft& draft) {
  const auto contexts = static_cast<std::size_t>(std::ranges::count_if(
      draft.calls, [](const DraftCall& call) { return call.context != kNone; }));
  return draft.conditions.size() + contexts >= draft.calls.size();
}

// Then they run once for each node, and not for each of the rows that the node is in.
void give_quals_to_their_calls(ScanDraft& draft) {
  for (DraftCall& call : draft.calls) {
    for (const RestrictInfo* clause : ListOf<RestrictInfo>(call.rel->baserestrictinfo)) {
      if (list_member_ptr(draft.quals, clause->clause)) {
        draft.quals = list_delete_ptr(draft.quals, clause->clause);
        call.quals = lappend(call.quals, clause->clause);
      }
    }
  }
}

void add_join_path(PlannerInfo* root, RelOptInfo* rel, ScanDraft* draft, Relids outer) {
  Path& path = make_draft_path(rel, draft, get_appendrel_parampathinfo(rel, outer))->path;
  draft->mode.wants_first_rows = may_stop_early(root, path);
  cost_draft_path(root, path, rel->rows);
  if (!draft->mode.wants_first_rows && !has_cycle(*draft)) {
    give_quals_to_their_calls(*draft);
  }
  add_path(rel, &path);
}

// A parameterized path has to enforce every clause that can be moved into it.
void add_driven_join_path(PlannerInfo* root, RelOptInfo* rel, const ScanDraft& base, Relids outer) {
  Relids available = bms_union(rel->relids, outer);
  List* clauses = implied_join_clauses(root, outer, rel);
  for (RestrictInfo* clause : ListOf<RestrictInfo>(rel->joininfo)) {
    if (join_clause_is_movable_into(clause, rel->relids, available)) {
      clauses = lappend(clauses, clause);
    }
  }
  ScanDraft* draft = copy_draft(base);
  if (apply_clauses(root, *draft, clauses) > 0) {
    for (const RestrictInfo* clause : ListOf<RestrictInfo>(clauses)) {
      mark_enforced(get_appendrel_parampathinfo(rel, outer), clause);
    }
    add_join_path(root, rel, draft, outer);
  }
}

// Whatever can drive one of the calls can drive the graph.
void add_driven_join_paths(PlannerInfo* root, RelOptInfo* rel, const ScanDraft& draft) {
  for (const DraftCall& call : draft.calls) {
    for (const ParamPathInfo* parameters : ListOf<ParamPathInfo>(call.rel->ppilist)) {
      if (!bms_overlap(parameters->ppi_req_outer, rel->relids)) {
        add_driven_join_path(root, rel, draft, parameters->ppi_req_outer);
      }
    }
  }
}

void replace_join_paths(PlannerInfo* root, RelOptInfo* rel, ScanDraft& draft) {
  draft.mode.is_join = true;
  // A call's own quals come first, as they may guard a cast in those of the join.
  for (const DraftCall& call : draft.calls) {
    apply_clauses(root, draft, call.rel->baserestrictinfo);
  }
  apply_clauses(root, draft, collect_join_conditions(root, draft));
  rel->rows = estimate_joined_rows(root, draft);
  rel->pathlist = NIL;
  rel->partial_pathlist = NIL;
  add_join_path(root, rel, copy_draft(draft), nullptr);
  add_driven_join_paths(root, rel, draft);
  add_parallel_paths(root, rel);
  set_cheapest(rel);
}

}  // namespace

List* take_over_joins(PlannerInfo* root, List* rels) {
  const ScanDraft joinable = joinable_calls(root, rels);
  for (Relids group : connected_groups(root, joinable)) {
    ScanDraft draft = calls_of_group(joinable, group);
    List* parts = parts_of_group(draft, rels);
    RelOptInfo* rel = list_length(parts) > 1 ? build_group_relation(root, parts) : nullptr;
    if (rel == nullptr) {
      continue;
    }
    if (!IS_DUMMY_REL(rel) && bms_equal(rel->relids, group) && bms_is_empty(rel->lateral_relids)) {
      replace_join_paths(root, rel, draft);
    }
    rels = lappend(list_difference_ptr(rels, parts), rel);
  }
  return rels;
}

}  // namespace xmlrox::pg::plan
