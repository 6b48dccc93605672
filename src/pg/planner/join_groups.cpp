#include "pg/planner/join_groups.hpp"

#include "pg/parallel/parallel_paths.hpp"
#include "pg/planner/join_conditions.hpp"
#include "pg/planner/recognition.hpp"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace xmlrox::pg::plan {
namespace {

// Equal values connect every pair of calls, so ordering many more would outlast running them.
constexpr std::size_t kMaxJoinedCalls = 32;

// True when no outer, semi or anti join separates the two, so that they may be joined first.
bool are_inner_joined(const PlannerInfo* root, const RelOptInfo* left, const RelOptInfo* right) {
  const auto separates = [&](Relids side) {
    return bms_overlap(left->relids, side) != bms_overlap(right->relids, side);
  };
  for (const SpecialJoinInfo* join : ListOf<SpecialJoinInfo>(root->join_info_list)) {
    if (separates(join->syn_righthand) ||
        (join->jointype == JOIN_FULL && separates(join->syn_lefthand))) {
      return false;
    }
  }
  return true;
}

// In a graph these would be evaluated at another place, or another number of times.
bool has_anchored_expression(const PlannerInfo* root, const RelOptInfo* rel) {
  for (const PlaceHolderInfo* placeholder : ListOf<PlaceHolderInfo>(root->placeholder_list)) {
    if (bms_overlap(placeholder->ph_eval_at, rel->relids)) {
      return true;
    }
  }
  for (const List* clauses : {rel->baserestrictinfo, rel->joininfo}) {
    for (const RestrictInfo* clause : ListOf<RestrictInfo>(clauses)) {
      if (clause->pseudoconstant || contain_volatile_functions(as_node(clause->clause))) {
        return true;
      }
    }
  }
  return false;
}

// The earlier call whose node is this one's source, or kNone.
int find_context(const PlannerInfo* root, const ScanDraft& earlier, const DraftCall& call) {
  const Var* source = as_column(linitial(call.expression->args));
  const int context = source == nullptr ? kNone : earlier.member_of(*source);
  return context != kNone && earlier.calls[context].field(*source) == Field::Node &&
                 are_inner_joined(root, earlier.calls[context].rel, call.rel)
             ? context
             : kNone;
}

// A graph depends on no other relation: an argument is a context, or has no column in it.
void add_if_joinable(PlannerInfo* root, RelOptInfo* rel, ScanDraft& joinable) {
  const ScanDraft* scan = draft_of(undivided_path(rel->cheapest_total_path));
  if (scan == nullptr || joinable.calls.size() == kMaxJoinedCalls) {
    return;
  }
  DraftCall call = scan->calls[0];
  call.filters = {};
  call.comparisons = nullptr;
  if (!call.yields_stored_nodes || call.entry->funcordinality ||
      has_anchored_expression(root, rel) ||
      contain_var_clause(as_node(list_copy_tail(call.expression->args, 1)))) {
    return;
  }
  if (call.signature.source == SourceKind::Node) {
    call.context = find_context(root, joinable, call);
  }
  if (call.context != kNone ||
      (call.signature.reads_collection() && bms_is_empty(rel->lateral_relids))) {
    joinable.calls.push_back(call);
  }
}

bool have_join_condition(PlannerInfo* root, const ScanDraft& draft, RelOptInfo* left,
                         RelOptInfo* right) {
  if (!are_inner_joined(root, left, right)) {
    return false;
  }
  for (const RestrictInfo* clause :
       ListOf<RestrictInfo>(clauses_between(root, left->relids, right))) {
    if (as_join_condition(draft, clause->clause)) {
      return true;
    }
  }
  return false;
}

}  // namespace

ScanDraft joinable_calls(PlannerInfo* root, const List* rels) {
  // A graph made at a lower level of the FROM clause can grow.
  Relids scanned = nullptr;
  int scans = 0;
  for (const RelOptInfo* rel : ListOf<RelOptInfo>(rels)) {
    if (draft_of(undivided_path(rel->cheapest_total_path)) != nullptr) {
      scanned = bms_add_members(scanned, rel->relids);
      ++scans;
    }
  }
  ScanDraft joinable{};
  auto add_relation = [&](Node* item) {
    const auto* reference = node_if<RangeTblRef>(T_RangeTblRef, item);
    if (reference != nullptr && bms_is_member(reference->rtindex, scanned)) {
      add_if_joinable(root, root->simple_rel_array[reference->rtindex], joinable);
    }
  };
  if (scans > 1) {
    walk_join_tree(as_node(root->parse->jointree), add_relation);
  }
  return joinable;
}

PallocArray<Relids> connected_groups(PlannerInfo* root, const ScanDraft& draft) {
  PallocArray<std::size_t> group_of;
  for (std::size_t i = 0; i < draft.calls.size(); ++i) {
    CHECK_FOR_INTERRUPTS();
    const DraftCall& call = draft.calls[i];
    group_of.push_back(i);
    for (std::size_t earlier = 0; earlier < i; ++earlier) {
      const std::size_t other = group_of[earlier];
      if (other != i && (call.context == static_cast<int>(earlier) ||
                         have_join_condition(root, draft, draft.calls[earlier].rel, call.rel))) {
        std::ranges::replace(group_of, other, i);
      }
    }
  }
  PallocArray<Relids> groups;
  for (std::size_t group = 0; group < group_of.size(); ++group) {
    Relids members = nullptr;
    for (std::size_t i = 0; i <= group; ++i) {
      if (group_of[i] == group) {
        members = bms_add_members(members, draft.calls[i].rel->relids);
      }
    }
    if (bms_membership(members) == BMS_MULTIPLE) {
      groups.push_back(members);
    }
  }
  return groups;
}

ScanDraft calls_of_group(const ScanDraft& calls, Relids group) {
  ScanDraft draft{};
  draft.relids = group;
  for (DraftCall call : calls.calls) {
    if (bms_overlap(call.rel->relids, group)) {
      if (call.context != kNone) {
        call.context = draft.member_of(*as_column(linitial(call.expression->args)));
      }
      draft.calls.push_back(call);
    }
  }
  return draft;
}

}  // namespace xmlrox::pg::plan
