// Finds the clauses of the form `column = expression` and `column = ANY (expression)` that a reader
// can enforce.
#include "pg/planner/draft.hpp"
#include "pg/planner/recognition.hpp"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

struct Comparison {
  Oid operation = InvalidOid;
  Oid collation = InvalidOid;
  List* args = NIL;
  bool is_with_any = false;  // element of the array on its right
};

Comparison as_comparison(Expr* clause) {
  if (const auto* plain = node_if<OpExpr>(T_OpExpr, clause)) {
    return {plain->opno, plain->inputcollid, plain->args, false};
  }
  const auto* with_array = node_if<ScalarArrayOpExpr>(T_ScalarArrayOpExpr, clause);
  return with_array != nullptr && with_array->useOr
             ? Comparison{with_array->opno, with_array->inputcollid, with_array->args, true}
             : Comparison{};
}

bool is_equality_on(Field field, const Comparison& comparison) {
  if (comparison.is_with_any && field != Field::Value && field != Field::Uri) {
    return false;
  }
  return field == Field::Node ? recognise_node_test(get_opcode(comparison.operation)) ==
                                    JoinCondition::Kind::SameNode
                              : is_bytewise_equality(comparison.operation, comparison.collation);
}

bool take_as_filter(PlannerInfo* root, ScanDraft& draft, const Comparison& comparison, int side) {
  const Var* column = as_column(list_nth(comparison.args, side));
  const int member = column == nullptr ? kNone : draft.member_of(*column);
  if (member == kNone || !can_filter(draft, draft.calls[member], *column)) {
    return false;
  }
  const Field field = draft.calls[member].field(*column).value_or(Field::Value);
  Expr*& filter = draft.calls[member].filters.at(filter_index(field));
  auto* operand = static_cast<Expr*>(list_nth(comparison.args, 1 - side));
  if (filter != nullptr || !is_equality_on(field, comparison) ||
      bms_overlap(pull_varnos(root, as_node(operand)), draft.relids) ||
      contain_volatile_functions(as_node(operand))) {
    return false;
  }
  filter = operand;
  draft.tests = list_append_unique_oid(draft.tests, get_opcode(comparison.operation));
  return true;
}

}  // namespace

bool can_filter(const ScanDraft& draft, const DraftCall& call, const Var& column) {
  const std::optional<Field> field = call.field(column);
  if (!field || call.entry->funcordinality) {
    return false;
  }
  const bool is_joined = draft.calls.size() > 1;
  switch (*field) {
    case Field::Value:
    case Field::Name:
      return true;
    case Field::Uri:  // an XQuery sees all documents at once, so it can't be run on one alone
      return is_joined ||
             (call.signature.reads_collection() && call.signature.kind != CallKind::XQuery);
    case Field::Node:
      return !is_joined && call.signature.kind == CallKind::Nodes;
    default:
      return false;
  }
}

int apply_clauses(PlannerInfo* root, ScanDraft& draft, const List* clauses) {
  int filters = 0;
  for (RestrictInfo* clause : ListOf<RestrictInfo>(clauses)) {
    if (clause->pseudoconstant) {
      continue;  // the planner puts these in a node above
    }
    const Comparison comparison = as_comparison(clause->clause);
    if (list_length(comparison.args) == 2 && (take_as_filter(root, draft, comparison, 0) ||
                                              take_as_filter(root, draft, comparison, 1))) {
      ++filters;
    } else {
      draft.quals = lappend(draft.quals, clause->clause);
    }
  }
  return filters;
}

}  // namespace xmlrox::pg::plan
