#pragma once

#include "base/plan_note.hpp"
#include "pg/compat.hpp"
#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// The state of a parallel-aware scan, which wraps the callbacks of the serial one.
Node* create_parallel_scan_state(const CustomExecMethods& serial);

// For EXPLAIN. It throws exceptions.
PlanNote describe_parallel_scan(const CustomScanState& node, const ExplainState& output);

}  // namespace xmlrox::pg::plan
