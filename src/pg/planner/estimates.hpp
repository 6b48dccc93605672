// What the engine's statistics say about the calls in a query.
#pragma once

#include <optional>

#include "engine/join_query.hpp"
#include "pg/call/signature.hpp"
#include "pg/scan/server_nodes.hpp"
#include "storage/statistics.hpp"

namespace xmlrox::pg::plan {

// Over all its runs: a call on another's node runs once for each row of that one.
struct CallEstimate {
  double runs = 1;
  double rows = 0;
  double nanoseconds = 0;  // in one process, and with all runs taken together
};

struct ColumnEstimates {
  double documents = 0;
  double distinct_values = 0;  // zero unless the rows are drawn from stored nodes
  ValueStatistics values;
};

// These are null unless the relation is one call whose source and query are known while planning,
// and whose collection the user may read. They last as long as the planner's memory.
const CallEstimate* estimate_of(PlannerInfo* root, RelOptInfo* rel);
const ColumnEstimates* column_estimates_of(PlannerInfo* root, RelOptInfo* rel);

// The share of all pairs of their nodes that meet a condition.
std::optional<double> estimate_condition(PlannerInfo* root, RelOptInfo* left,
                                         JoinCondition::Kind kind, RelOptInfo* right);

// The signature of the call that a range table entry is, if it is just that.
std::optional<Signature> signature_of_entry(const RangeTblEntry* entry);

}  // namespace xmlrox::pg::plan
