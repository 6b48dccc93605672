#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Turns the chosen path into a CustomScan.
Plan* plan_draft_path(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                      List* clauses, List* subplans);

}  // namespace xmlrox::pg::plan
