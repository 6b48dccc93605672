// Puts a scan and the server's settings into the terms of the core's cost model.
#pragma once

#include <optional>

#include "pg/planner/draft.hpp"

namespace xmlrox::pg::plan {

// What becomes of a scan's rows.
struct RowFate {
  double rows;
  bool is_collected;  // or else each process keeps its own
  Cost later_cost;    // for each row, in the process that made it
};

// Nothing when the scan is to stay serial.
std::optional<Division> divide_scan(PlannerInfo* root, const ScanDraft& draft, RowFate fate);

Cost cost_of_time(double nanoseconds);

}  // namespace xmlrox::pg::plan
