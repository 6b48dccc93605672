// Puts a scan and the server's settings into the terms of the core's cost model.
#pragma once

#include <optional>

#include "pg/planner/draft.hpp"

namespace xmlrox::pg::plan {

// Nothing when the scan is to stay serial. With `later_cost`, each process keeps its rows, and
// spends that much more on each; without, they go to the leader.
std::optional<Division> divide_scan(PlannerInfo* root, const ScanDraft& draft, double rows,
                                    std::optional<Cost> later_cost);

Cost cost_of_time(double nanoseconds);

}  // namespace xmlrox::pg::plan
