// Where custom scans enter a plan: one file each.
#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Replaces the function scan of a call in FROM.
void add_scan_paths(PlannerInfo* root, RelOptInfo* rel);

// Returns `rels` with each group of calls that are joined to each other made into one relation.
List* take_over_joins(PlannerInfo* root, List* rels);

// Lets the scan that is all of `input` count its own rows.
void add_count_path(PlannerInfo* root, RelOptInfo* input, RelOptInfo* output);

}  // namespace xmlrox::pg::plan
