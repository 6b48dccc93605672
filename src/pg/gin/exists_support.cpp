// What the planner asks about the scalar calls, the stand-ins for PostgreSQL's own tests, and the
// index's operator.
#include "pg/gin/selectivity.hpp"

extern "C" {
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
}

namespace xmlrox::pg::plan {
namespace {

// postgres_fdw does not ship a call whose collation comes from a constant, and this uses none.
FuncExpr* without_collation(const FuncExpr& call) {
  return makeFuncExpr(call.funcid, call.funcresulttype, call.args, call.funccollid, InvalidOid,
                      COERCE_EXPLICIT_CALL);
}

// The planner takes one index for a clause, and could not tell which has the better patterns.
bool has_better_index(PlannerInfo* root, const PathCall& call, Node* question, double share) {
  constexpr double kClearlyBetter = 0.5;
  const PallocArray<PathColumn> columns = columns_indexing(root, call.document);
  return std::ranges::any_of(columns, [&](const PathColumn& other) {
    return other.index->indpred == NIL &&
           index_selectivity(root, other, question).value_or(1) < share * kClearlyBetter;
  });
}

List* index_conditions(SupportRequestIndexCondition& request) {
  const auto* function = node_if<FuncExpr>(T_FuncExpr, request.node);
  const PathColumn column = {request.index, request.indexcol};
  if (function == nullptr || !is_path_column(column)) {
    return NIL;
  }
  const PathCall call = exists_call(function->args);
  if (list_nth(function->args, request.indexarg) != call.document) {
    return NIL;
  }
  Node* question = question_of(request.root, extension_schema(column), call);
  if (!is_pseudo_constant_for_index(request.root, question, request.index)) {
    return NIL;
  }
  const std::optional<double> share = index_selectivity(request.root, column, question);
  if (!share ||
      (request.index->indpred == NIL && has_better_index(request.root, call, question, *share))) {
    return NIL;
  }
  request.lossy = true;
  return lappend(NIL, may_match_clause(column, call.document, question));
}

bool estimate_exists(SupportRequestSelectivity& request) {
  const PathCall call = exists_call(request.args);
  const PallocArray<PathColumn> columns = columns_indexing(request.root, call.document);
  if (columns.size() == 0) {
    return false;
  }
  const std::optional<double> share = least_selectivity(
      request.root, call.document, question_of(request.root, extension_schema(columns[0]), call));
  request.selectivity = share.value_or(1);
  return share.has_value();
}

}  // namespace

extern "C" {
PG_FUNCTION_INFO_V1(xmlrox_value_support);
PG_FUNCTION_INFO_V1(xmlrox_exists_support);
PG_FUNCTION_INFO_V1(xmlrox_may_match_selectivity);

// Being called at all, it loads the library in time for its hooks.
Datum xmlrox_value_support(PG_FUNCTION_ARGS) {
  auto* simplify = node_if<SupportRequestSimplify>(T_SupportRequestSimplify, PG_GETARG_POINTER(0));
  PG_RETURN_POINTER(simplify != nullptr ? without_collation(*simplify->fcall) : nullptr);
}

Datum xmlrox_exists_support(PG_FUNCTION_ARGS) {
  void* request = PG_GETARG_POINTER(0);
  if (auto* simplify = node_if<SupportRequestSimplify>(T_SupportRequestSimplify, request)) {
    PG_RETURN_POINTER(without_collation(*simplify->fcall));
  }
  if (auto* index =
          node_if<SupportRequestIndexCondition>(T_SupportRequestIndexCondition, request)) {
    PG_RETURN_POINTER(index_conditions(*index));
  }
  auto* selectivity = node_if<SupportRequestSelectivity>(T_SupportRequestSelectivity, request);
  PG_RETURN_POINTER(selectivity != nullptr && estimate_exists(*selectivity) ? request : nullptr);
}

Datum xmlrox_may_match_selectivity(PG_FUNCTION_ARGS) {
  auto* root = reinterpret_cast<PlannerInfo*>(PG_GETARG_POINTER(0));
  const auto* operands = reinterpret_cast<const List*>(PG_GETARG_POINTER(2));
  PG_RETURN_FLOAT8(least_selectivity(root, static_cast<Node*>(linitial(operands)),
                                     static_cast<Node*>(lsecond(operands)))
                       .value_or(1));
}
}

}  // namespace xmlrox::pg::plan
