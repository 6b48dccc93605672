#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// False when the query sorts its rows, or aggregates them in a way that no order can change.
bool may_show_row_order(const PlannerInfo* root);

// The server's cost for each row of the select list and of the aggregates' arguments.
Cost select_list_cost(PlannerInfo* root);

}  // namespace xmlrox::pg::plan
