#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Warns if the relation is a call on a value, and the query passes its `node` to another call.
void check_calls_on_null_node(PlannerInfo* root, const RelOptInfo* rel);

}  // namespace xmlrox::pg::plan
