#include "pg/planner/costs.hpp"

#include "pg/planner/estimates.hpp"

extern "C" {
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
}

namespace xmlrox::pg::plan {
namespace {

// Starting a call costs about as much as returning this many rows.
constexpr double kRowsPerStart = 100;

// The server's default, one row in 200, would make a probe of a large collection look dear.
constexpr double kMaxRowsPerProbe = 10;

// What cpu_operator_cost stands for.
constexpr double kNanosecondsPerOperator = 20;

// The engine's work on a node that it looks up, against one that it scans.
constexpr double kLookUpPenalty = 10;

bool has_filter_on(const DraftCall& call, Field field) {
  return call.filters.at(filter_index(field)) != nullptr;
}

// The share of a call's nodes that the engine has to look at.
double share_read(PlannerInfo* root, const DraftCall& call) {
  const double nodes = std::max(call.rel->tuples, 1.0);
  if (has_filter_on(call, Field::Node)) {
    return 1 / nodes;
  }
  const bool has_value = has_filter_on(call, Field::Value) && call.yields_stored_nodes;
  if (!has_value && !has_filter_on(call, Field::Uri) && !has_filter_on(call, Field::Name)) {
    return call.comparisons != nullptr ? std::min(call.rel->rows / nodes, 1.0) : 1;
  }
  const ColumnEstimates* columns = column_estimates_of(root, call.rel);
  if (columns != nullptr && columns->distinct_values > 0) {
    return 1 / std::max(has_value ? columns->distinct_values : columns->documents, 1.0);
  }
  constexpr double kShareOfEqual = 0.005;
  return has_value ? std::min(kMaxRowsPerProbe / nodes, 1.0) : kShareOfEqual;
}

// Of one run of a call, or of all of them when its context is in the same scan.
double engine_cost(PlannerInfo* root, const DraftCall& call) {
  const CallEstimate* estimate = estimate_of(root, call.rel);
  if (estimate == nullptr) {
    return call.rel->tuples * cpu_operator_cost;
  }
  return estimate->nanoseconds / (call.context == kNone ? estimate->runs : 1) /
         kNanosecondsPerOperator * cpu_operator_cost;
}

// Counting those under all its contexts.
double all_nodes_of(const ScanDraft& draft, std::size_t member) {
  const DraftCall& call = draft.calls[member];
  return call.rel->tuples * (call.context == kNone ? 1 : all_nodes_of(draft, call.context));
}

// Without statistics: as if an equality had a key on its larger side, and a node one ancestor.
double selectivity_of(PlannerInfo* root, const ScanDraft& draft, const JoinCondition& condition) {
  const DraftCall& left = draft.calls[condition.left];
  const DraftCall& right = draft.calls[condition.right];
  const double left_nodes = clamp_row_est(all_nodes_of(draft, condition.left));
  const double right_nodes = clamp_row_est(all_nodes_of(draft, condition.right));
  if (const auto known = estimate_condition(root, left.rel, condition.kind, right.rel)) {
    return std::max(*known, 1 / (left_nodes * right_nodes));
  }
  const bool is_structural = condition.kind == JoinCondition::Kind::IsAncestor ||
                             condition.kind == JoinCondition::Kind::IsParent;
  return 1 / (is_structural ? left_nodes : std::max(left_nodes, right_nodes));
}

// The server rounds the rows of each run up to one, which in a join would add up.
double rows_of(PlannerInfo* root, const DraftCall& call) {
  const CallEstimate* estimate = call.context != kNone ? estimate_of(root, call.rel) : nullptr;
  if (estimate == nullptr) {
    return clamp_row_est(call.rel->rows);
  }
  return std::max(estimate->rows, 1.0) / estimate->runs *
         clauselist_selectivity(root, call.rel->baserestrictinfo, 0, JOIN_INNER, nullptr);
}

}  // namespace

double estimate_joined_rows(PlannerInfo* root, const ScanDraft& draft) {
  double log_rows = 0;
  for (const DraftCall& call : draft.calls) {
    log_rows += std::log(rows_of(root, call));
  }
  for (const JoinCondition& condition : draft.conditions) {
    log_rows += std::log(selectivity_of(root, draft, condition));
  }
  return clamp_row_est(std::exp(log_rows));
}

void cost_draft_path(PlannerInfo* root, Path& path, double rows) {
  const ScanDraft& draft = *draft_of(&path);
  double share = 1;
  double nodes = 0;
  double work = 0;
  for (const DraftCall& call : draft.calls) {
    share = std::min(share, share_read(root, call));
    work += engine_cost(root, call);
    nodes += call.rel->tuples;
  }
  const bool is_probe = !bms_equal(PATH_REQ_OUTER(&path), path.parent->lateral_relids);
  path.rows = is_probe ? clamp_row_est(rows * share) : rows;
  QualCost quals;
  cost_qual_eval(&quals, draft.quals, root);
  path.startup_cost = cpu_tuple_cost * kRowsPerStart * static_cast<double>(draft.calls.size()) +
                      quals.startup + path.pathtarget->cost.startup;
  path.total_cost = path.startup_cost + work * std::min(1.0, share * kLookUpPenalty) +
                    nodes * share * (cpu_operator_cost + quals.per_tuple) +
                    path.rows * (cpu_tuple_cost + path.pathtarget->cost.per_tuple);
}

}  // namespace xmlrox::pg::plan
