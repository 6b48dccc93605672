#include "pg/planner/join_conditions.hpp"

#include "pg/compat.hpp"
#include "pg/planner/recognition.hpp"

extern "C" {
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

using ConditionKind = JoinCondition::Kind;

// What a set of conditions says, with the equalities that follow from it.
class KnownConditions {
 public:
  explicit KnownConditions(std::size_t members) {
    for (std::size_t i = 0; i < members; ++i) {
      value_groups_.push_back(i);
      node_groups_.push_back(i);
    }
  }

  bool implies(const JoinCondition& condition) const {
    if (const PallocArray<std::size_t>* groups = groups_for(condition.kind)) {
      return (*groups)[condition.left] == (*groups)[condition.right];
    }
    return std::ranges::any_of(listed_, [&](const JoinCondition& known) {
      return known.kind == condition.kind && known.left == condition.left &&
             known.right == condition.right;
    });
  }

  void add(const JoinCondition& condition) {
    if (implies(condition)) {
      return;
    }
    listed_.push_back(condition);
    if (const PallocArray<std::size_t>* groups = groups_for(condition.kind)) {
      const std::size_t kept = (*groups)[condition.left];
      const std::size_t merged = (*groups)[condition.right];
      std::ranges::replace(*groups, merged, kept);
    }
  }

  // None of these follows from those before it.
  const PallocArray<JoinCondition>& listed() const { return listed_; }

 private:
  const PallocArray<std::size_t>* groups_for(ConditionKind kind) const {
    if (kind == ConditionKind::SameValue) {
      return &value_groups_;
    }
    return kind == ConditionKind::SameNode ? &node_groups_ : nullptr;
  }

  PallocArray<JoinCondition> listed_;
  PallocArray<std::size_t> value_groups_;  // equal for members that are known to be equal
  PallocArray<std::size_t> node_groups_;
};

struct BinaryTest {
  Oid function = InvalidOid;
  List* arguments = NIL;
};

BinaryTest as_binary_test(Expr* clause) {
  if (const auto* comparison = node_if<OpExpr>(T_OpExpr, clause)) {
    return {get_opcode(comparison->opno), comparison->args};
  }
  const auto* call = node_if<FuncExpr>(T_FuncExpr, clause);
  return call == nullptr ? BinaryTest{} : BinaryTest{call->funcid, call->args};
}

std::optional<ConditionKind> kind_of_test(Expr* clause, Oid function, std::optional<Field> field) {
  const auto* comparison = node_if<OpExpr>(T_OpExpr, clause);
  if (field == Field::Value && comparison != nullptr &&
      is_bytewise_equality(comparison->opno, comparison->inputcollid)) {
    return ConditionKind::SameValue;
  }
  return field == Field::Node ? recognise_node_test(function) : std::nullopt;
}

// Returns the clauses that are not conditions.
List* add_conditions(ScanDraft& draft, const List* clauses, KnownConditions& known) {
  List* others = NIL;
  for (RestrictInfo* clause : ListOf<RestrictInfo>(clauses)) {
    if (const std::optional<JoinCondition> condition = as_join_condition(draft, clause->clause)) {
      known.add(*condition);
      draft.tests = list_append_unique_oid(draft.tests, as_binary_test(clause->clause).function);
    } else {
      others = lappend(others, clause);
    }
  }
  return others;
}

}  // namespace

std::optional<JoinCondition> as_join_condition(const ScanDraft& draft, Expr* clause) {
  const BinaryTest test = as_binary_test(clause);
  if (list_length(test.arguments) != 2) {
    return std::nullopt;
  }
  const Var* left_column = as_column(linitial(test.arguments));
  const Var* right_column = as_column(lsecond(test.arguments));
  const int left = left_column == nullptr ? kNone : draft.member_of(*left_column);
  const int right = right_column == nullptr ? kNone : draft.member_of(*right_column);
  if (left == kNone || right == kNone || left == right) {
    return std::nullopt;
  }
  const std::optional<Field> field = draft.calls[left].field(*left_column);
  const std::optional<ConditionKind> kind = field == draft.calls[right].field(*right_column)
                                                ? kind_of_test(clause, test.function, field)
                                                : std::nullopt;
  if (!kind) {
    return std::nullopt;
  }
  return JoinCondition{*kind, static_cast<std::size_t>(left), static_cast<std::size_t>(right)};
}

List* clauses_between(PlannerInfo* root, Relids outer, RelOptInfo* inner) {
  List* clauses = NIL;
  Relids both = bms_union(outer, inner->relids);
  for (RestrictInfo* clause : ListOf<RestrictInfo>(inner->joininfo)) {
    if (bms_is_subset(clause->required_relids, both)) {
      clauses = lappend(clauses, clause);
    }
  }
  return list_concat(clauses, implied_join_clauses(root, outer, inner));
}

List* collect_join_conditions(PlannerInfo* root, ScanDraft& draft) {
  KnownConditions required(draft.calls.size());
  List* others = NIL;
  Relids joined = draft.calls[0].rel->relids;
  for (std::size_t i = 1; i < draft.calls.size(); ++i) {
    CHECK_FOR_INTERRUPTS();
    RelOptInfo* next = draft.calls[i].rel;
    others =
        list_concat(others, add_conditions(draft, clauses_between(root, joined, next), required));
    joined = bms_union(joined, next->relids);
    // Of an equivalence class the server picks one equality, which may not be one for the engine.
    for (std::size_t earlier = 0; earlier < i; ++earlier) {
      add_conditions(draft, implied_join_clauses(root, draft.calls[earlier].rel->relids, next),
                     required);
    }
  }

  KnownConditions ordered(draft.calls.size());
  auto add_if_required = [&](Node* written) {
    const auto condition = as_join_condition(draft, reinterpret_cast<Expr*>(written));
    if (condition && required.implies(*condition)) {
      ordered.add(*condition);
    }
  };
  walk_join_tree(as_node(root->parse->jointree), add_if_required);
  for (const JoinCondition& condition : required.listed()) {
    ordered.add(condition);
  }
  draft.conditions = ordered.listed();
  return others;
}

}  // namespace xmlrox::pg::plan
