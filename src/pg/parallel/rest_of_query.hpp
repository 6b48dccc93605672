// What the rest of a query does with the rows of its FROM clause.
#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// False when the query sorts its rows, or aggregates them in a way that no order can change.
bool may_show_row_order(const PlannerInfo* root);

// The server's cost for each row of the select list and of the aggregates' arguments.
Cost select_list_cost(PlannerInfo* root);

// The expressions of the select list that a worker may compute for every row.
List* early_select_list(PlannerInfo* root);

}  // namespace xmlrox::pg::plan
