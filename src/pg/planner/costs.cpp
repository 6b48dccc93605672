// The engine orders its own work, so these costs only have to rank a full scan against probes by
// parameter, and tell the joins above how many rows to expect.
#include "pg/planner/costs.hpp"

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

bool has_filter_on(const DraftCall& call, Field field) {
  return call.filters.at(filter_index(field)) != nullptr;
}

// The share of a call's nodes that the engine has to look at.
double share_read(const DraftCall& call) {
  const double nodes = std::max(call.rel->tuples, 1.0);
  if (has_filter_on(call, Field::Node)) {
    return 1 / nodes;
  }
  if (has_filter_on(call, Field::Value) && call.yields_stored_nodes) {
    return std::min(kMaxRowsPerProbe / nodes, 1.0);
  }
  constexpr double kShareOfEqual = 0.005;
  return has_filter_on(call, Field::Uri) || has_filter_on(call, Field::Name) ? kShareOfEqual : 1;
}

// Counting those under all its contexts.
double all_nodes_of(const ScanDraft& draft, std::size_t member) {
  const DraftCall& call = draft.calls[member];
  return call.rel->tuples * (call.context == kNone ? 1 : all_nodes_of(draft, call.context));
}

}  // namespace

// As if each equality had a key on its larger side, and each node one ancestor that matches.
double estimate_joined_rows(const ScanDraft& draft) {
  double log_rows = 0;
  for (const DraftCall& call : draft.calls) {
    log_rows += std::log(clamp_row_est(call.rel->rows));
  }
  for (const JoinCondition& condition : draft.conditions) {
    const bool is_structural = condition.kind == JoinCondition::Kind::IsAncestor ||
                               condition.kind == JoinCondition::Kind::IsParent;
    const double left = all_nodes_of(draft, condition.left);
    log_rows -= std::log(
        clamp_row_est(is_structural ? left : std::max(left, all_nodes_of(draft, condition.right))));
  }
  return clamp_row_est(std::exp(log_rows));
}

void cost_draft_path(PlannerInfo* root, Path& path, double rows) {
  const ScanDraft& draft = *draft_of(&path);
  double share = 1;
  double nodes = 0;
  for (const DraftCall& call : draft.calls) {
    share = std::min(share, share_read(call));
    nodes += call.rel->tuples;
  }
  const bool is_probe = !bms_equal(PATH_REQ_OUTER(&path), path.parent->lateral_relids);
  path.rows = is_probe ? clamp_row_est(rows * share) : rows;
  QualCost quals;
  cost_qual_eval(&quals, draft.quals, root);
  path.startup_cost = cpu_tuple_cost * kRowsPerStart * static_cast<double>(draft.calls.size()) +
                      quals.startup + path.pathtarget->cost.startup;
  path.total_cost = path.startup_cost + nodes * share * (cpu_operator_cost + quals.per_tuple) +
                    path.rows * (cpu_tuple_cost + path.pathtarget->cost.per_tuple);
}

}  // namespace xmlrox::pg::plan
