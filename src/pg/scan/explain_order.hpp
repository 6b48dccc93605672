#pragma once

#include <vector>

#include "engine/join_query.hpp"
#include "pg/scan/program.hpp"

namespace xmlrox::pg::plan {

// Adds the order that a compile-time optimizer will choose, if one is set. `query` has the paths
// of the program's members, and no collections yet.
void add_planned_order(const ScanProgram& program, const List* expressions, JoinQuery query,
                       std::vector<PlanNote>& notes);

}  // namespace xmlrox::pg::plan
