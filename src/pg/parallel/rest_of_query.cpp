#include "pg/parallel/rest_of_query.hpp"

extern "C" {
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

List* aggregates_of(const PlannerInfo* root) {
  List* aggregates = nullptr;
  for (Node* clause : {as_node(root->processed_tlist), root->parse->havingQual}) {
    const List* inputs = pull_var_clause(
        clause, PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS | PVC_RECURSE_PLACEHOLDERS);
    for (Node* input : ListOf<Node>(inputs)) {
      aggregates = IsA(input, Aggref) ? lappend(aggregates, input) : aggregates;
    }
  }
  return aggregates;
}

// Floating-point sums depend on the order in their last digits.
bool ignores_order(const Aggref& aggregate) {
  if (aggregate.aggorder != nullptr) {
    return true;
  }
  if (get_func_namespace(aggregate.aggfnoid) != PG_CATALOG_NAMESPACE) {
    return false;
  }
  const std::string_view name = get_func_name(aggregate.aggfnoid);
  const auto is_among = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::find(names, name) != names.end();
  };
  return is_among({"count", "min", "max", "bool_and", "bool_or", "every", "bit_and", "bit_or",
                   "bit_xor"}) ||
         (aggregate.aggtype != FLOAT4OID && aggregate.aggtype != FLOAT8OID &&
          is_among({"sum", "avg", "stddev", "stddev_pop", "stddev_samp", "variance", "var_pop",
                    "var_samp"}));
}

}  // namespace

bool may_show_row_order(const PlannerInfo* root) {
  const Query* query = root->parse;
  if (!query->hasAggs && query->groupClause == nullptr) {
    return query->hasWindowFuncs || query->hasDistinctOn ||
           (query->sortClause == nullptr && query->distinctClause == nullptr);
  }
  for (const Aggref* aggregate : ListOf<Aggref>(aggregates_of(root))) {
    if (!ignores_order(*aggregate)) {
      return true;
    }
  }
  return false;
}

List* early_select_list(PlannerInfo* root) {
  const Query* query = root->parse;
  if (query->hasAggs || query->groupClause != nullptr || query->groupingSets != nullptr ||
      query->havingQual != nullptr || query->hasWindowFuncs || query->hasTargetSRFs ||
      query->limitCount != nullptr || query->limitOffset != nullptr || root->tuple_fraction > 0 ||
      root->hasPseudoConstantQuals) {
    return nullptr;
  }
  List* expressions = nullptr;
  for (const TargetEntry* entry : ListOf<TargetEntry>(root->processed_tlist)) {
    Node* expression = as_node(entry->expr);
    if (!IsA(expression, Var) && contain_var_clause(expression) && !contain_subplans(expression) &&
        !contain_volatile_functions(expression) && is_parallel_safe(root, expression)) {
      expressions = list_append_unique(expressions, expression);
    }
  }
  return expressions;
}

Cost select_list_cost(PlannerInfo* root) {
  QualCost cost;
  cost_qual_eval(&cost, root->processed_tlist, root);
  Cost sum = cost.per_tuple + cpu_operator_cost * list_length(root->parse->groupClause);
  for (Aggref* aggregate : ListOf<Aggref>(aggregates_of(root))) {
    cost_qual_eval(&cost, aggregate->args, root);
    sum += cost.per_tuple + cpu_operator_cost;
  }
  return sum;
}

}  // namespace xmlrox::pg::plan
