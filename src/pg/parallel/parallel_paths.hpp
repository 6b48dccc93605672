#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Offers parallel forms of the relation's custom scan, if the cost model or the setting asks for
// them.
void add_parallel_paths(PlannerInfo* root, RelOptInfo* rel);

// The serial scan that a Gather path was made from, or else `path` itself.
Path* undivided_path(Path* path);

}  // namespace xmlrox::pg::plan
