// Turns the SQL clauses between calls into the conditions of a JoinQuery.
#pragma once

#include <optional>

#include "pg/planner/draft.hpp"

namespace xmlrox::pg::plan {

// Nothing unless the clause relates two of the draft's calls in a way that the engine can join.
std::optional<JoinCondition> as_join_condition(const ScanDraft& draft, Expr* clause);

// The RestrictInfos that an inner join of `outer` with `inner` must enforce.
List* clauses_between(PlannerInfo* root, Relids outer, RelOptInfo* inner);

// Gives the draft the conditions among its calls, in the order in which the query names them, and
// returns the other clauses among them.
List* collect_join_conditions(PlannerInfo* root, ScanDraft& draft);

// Calls `visit` for each RangeTblRef and each qual, bottom-up and from left to right.
template <typename Visit>
void walk_join_tree(Node* node, Visit& visit) {
  check_stack_depth();
  Node* quals = nullptr;
  if (const auto* from = node_if<FromExpr>(T_FromExpr, node)) {
    for (Node* item : ListOf<Node>(from->fromlist)) {
      walk_join_tree(item, visit);
    }
    quals = from->quals;
  } else if (const auto* join = node_if<JoinExpr>(T_JoinExpr, node)) {
    walk_join_tree(join->larg, visit);
    walk_join_tree(join->rarg, visit);
    quals = join->quals;
  } else {
    visit(node);
  }
  for (Node* qual : ListOf<Node>(node_if<List>(T_List, quals))) {
    visit(qual);
  }
}

}  // namespace xmlrox::pg::plan
