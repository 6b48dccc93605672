#include "pg/planner/estimates.hpp"

#include "engine/join_graph_builder.hpp"
#include "estimate/distribution.hpp"
#include "estimate/estimate.hpp"
#include "pg/owned.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/reader/fields.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/scan/readable_collections.hpp"

extern "C" {
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg::plan {
namespace {

FuncExpr* call_in(const RangeTblEntry* entry) {
  return entry != nullptr && entry->rtekind == RTE_FUNCTION && list_length(entry->functions) == 1
             ? node_if<FuncExpr>(T_FuncExpr,
                                 linitial_node(RangeTblFunction, entry->functions)->funcexpr)
             : nullptr;
}

// The call whose `node` column an argument is.
const FuncExpr* call_behind(PlannerInfo* root, void* argument) {
  const Var* column = as_column(argument);
  if (column == nullptr || column->varlevelsup != 0 || column->varattno <= 0 ||
      static_cast<int>(column->varno) >= root->simple_rel_array_size) {
    return nullptr;
  }
  const RangeTblEntry* entry = root->simple_rte_array[column->varno];
  const std::optional<Signature> signature = signature_of_entry(entry);
  return signature && field_of(signature->kind, column->varattno - 1) == Field::Node
             ? call_in(entry)
             : nullptr;
}

class CallEstimator {
 public:
  explicit CallEstimator(PlannerInfo* root) : root_(root) {}

  // `runs` receives how often the call runs.
  std::optional<Estimate> estimate(const FuncExpr& call, double& runs) {
    const std::optional<Signature> signature = call_pg([&] { return recognise_call(call.funcid); });
    if (!signature || signature->reads_value() ||
        list_length(call.args) != signature->argument_count() || !ActiveSnapshotSet()) {
      return std::nullopt;
    }
    const List* arguments = call_pg([&] { return estimated_arguments(call); });
    const auto query = constant_query(*signature, arguments, Imports::Read);
    const Collection* source =
        signature->reads_collection() ? collections_.open_source(*signature, arguments) : nullptr;
    if (signature->kind == CallKind::Nodes && source != nullptr) {
      return estimate_all_nodes(*source);
    }
    if (query == nullptr || (signature->reads_collection() && source == nullptr)) {
      return std::nullopt;
    }
    Environment environment = constant_environment(*signature, arguments);
    environment.catalog = &collections_;
    if (signature->source != SourceKind::Node) {
      return query->estimate(source, environment);
    }
    check_stack();
    const FuncExpr* outer = call_pg([&] { return call_behind(root_, linitial(call.args)); });
    const std::optional<Estimate> contexts =
        outer != nullptr ? estimate(*outer, runs) : std::nullopt;
    if (!contexts || contexts->population.parts.empty()) {
      return std::nullopt;
    }
    runs = std::max(contexts->rows, 1.0);
    return query->estimate_for_each({runs, 0, contexts->population}, environment);
  }

  std::optional<Estimate> estimate(const RelOptInfo& rel) {
    double runs = 1;
    return estimate(*call_in(root_->simple_rte_array[rel.relid]), runs);
  }

  // An estimate is the reader's business alone, so it goes when the role or the privileges change.
  void finish() {
    PlannerGlobal* global = root_->glob;
    for (const Oid collection : collections_.release()) {
      global->dependsOnRole = true;
      const std::vector<Oid> relations = list_member_oid(global->relationOids, collection)
                                             ? std::vector<Oid>()
                                             : collection_relations(collection);
      call_pg([&] {
        for (const Oid relation : relations) {
          global->relationOids = lappend_oid(global->relationOids, relation);
        }
      });
    }
  }

 private:
  List* estimated_arguments(const FuncExpr& call) const {
    List* arguments = NIL;
    for (::Node* argument : ListOf<::Node>(call.args)) {
      arguments = lappend(
          arguments, IsA(argument, Const) ? argument : estimate_expression_value(root_, argument));
    }
    return arguments;
  }

  PlannerInfo* root_;
  ReadableCollections collections_;
};

template <typename Work>
auto with_estimator(PlannerInfo* root, Work work) {
  return call_cpp([&] {
    // The genetic optimizer plans joins in memory that it throws away.
    const ContextSwitch in_planner(root->planner_cxt);
    CallEstimator estimator(root);
    const auto result = work(estimator);
    estimator.finish();
    return result;
  });
}

std::optional<CallEstimate> estimate_call(PlannerInfo* root, const FuncExpr& call) {
  return with_estimator(root, [&](CallEstimator& estimator) -> std::optional<CallEstimate> {
    double runs = 1;
    const std::optional<Estimate> found = estimator.estimate(call, runs);
    return found ? std::optional(CallEstimate{runs, found->rows, found->nanoseconds})
                 : std::nullopt;
  });
}

// Kept in the relation's fdw_private, which a function has no other use for.
struct KeptEstimates {
  std::optional<CallEstimate> call;
  const ColumnEstimates* columns;
};

KeptEstimates* kept_estimates(PlannerInfo* root, RelOptInfo* rel) {
  const RangeTblEntry* entry = root->simple_rte_array[rel->relid];
  if (!signature_of_entry(entry)) {
    return nullptr;
  }
  if (rel->fdw_private == nullptr) {
    const KeptEstimates fresh = {estimate_call(root, *call_in(entry)), nullptr};
    rel->fdw_private =
        new (MemoryContextAlloc(root->planner_cxt, sizeof fresh)) KeptEstimates(fresh);
  }
  auto* kept = static_cast<KeptEstimates*>(rel->fdw_private);
  return kept->call ? kept : nullptr;
}

std::optional<CallEstimate> estimate_in_any_clause(PlannerInfo* root, const FuncExpr& call) {
  for (int index = 1; index < root->simple_rel_array_size; ++index) {
    RelOptInfo* rel = root->simple_rel_array[index];
    if (rel != nullptr && call_in(root->simple_rte_array[index]) == &call) {
      const CallEstimate* known = estimate_of(root, rel);
      return known != nullptr ? std::optional(*known) : std::nullopt;
    }
  }
  return estimate_call(root, call);
}

}  // namespace

std::optional<Signature> signature_of_entry(const RangeTblEntry* entry) {
  const FuncExpr* call = call_in(entry);
  return call != nullptr ? recognise_call(call->funcid) : std::nullopt;
}

const CallEstimate* estimate_of(PlannerInfo* root, RelOptInfo* rel) {
  const KeptEstimates* kept = kept_estimates(root, rel);
  return kept != nullptr && kept->call ? &*kept->call : nullptr;
}

const ColumnEstimates* column_estimates_of(PlannerInfo* root, RelOptInfo* rel) {
  KeptEstimates* kept = kept_estimates(root, rel);
  if (kept != nullptr && kept->columns == nullptr) {
    kept->columns = with_estimator(root, [&](CallEstimator& estimator) {
      const Population nodes = estimator.estimate(*rel).value_or(Estimate()).population;
      return make_owned<ColumnEstimates>(
          root->planner_cxt,
          ColumnEstimates{nodes.documents(), nodes.distinct_values(), nodes.values()});
    });
  }
  return kept != nullptr ? kept->columns : nullptr;
}

std::optional<double> estimate_condition(PlannerInfo* root, RelOptInfo* left,
                                         JoinCondition::Kind kind, RelOptInfo* right) {
  if (kind == JoinCondition::Kind::SameValue) {
    const ColumnEstimates* one = column_estimates_of(root, left);
    const ColumnEstimates* other = column_estimates_of(root, right);
    if (one == nullptr || other == nullptr || one->values.values == 0 ||
        other->values.values == 0) {
      return std::nullopt;
    }
    return call_cpp([&] { return equality_selectivity(one->values, other->values); });
  }
  return with_estimator(root, [&](CallEstimator& estimator) -> std::optional<double> {
    const Population uppers = estimator.estimate(*left).value_or(Estimate()).population;
    const Population lowers = estimator.estimate(*right).value_or(Estimate()).population;
    return uppers.share_of_pairs(relation_of(kind), lowers);
  });
}

extern "C" {
PG_FUNCTION_INFO_V1(xmlrox_planner_support);

// Being called at all, it loads the library before paths are built, so the hooks work in a
// connection's first query.
Datum xmlrox_planner_support(PG_FUNCTION_ARGS) {
  auto* request = node_if<SupportRequestRows>(T_SupportRequestRows, PG_GETARG_POINTER(0));
  const auto* call = request != nullptr && request->root != nullptr
                         ? node_if<FuncExpr>(T_FuncExpr, request->node)
                         : nullptr;
  const std::optional<CallEstimate> estimate =
      call != nullptr ? estimate_in_any_clause(request->root, *call) : std::nullopt;
  if (estimate) {
    request->rows = estimate->rows / estimate->runs;
  }
  PG_RETURN_POINTER(estimate ? request : nullptr);
}
}

}  // namespace xmlrox::pg::plan
