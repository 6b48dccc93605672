#pragma once

#include "pg/scan/server_nodes.hpp"

extern "C" {
#include "utils/selfuncs.h"
}

namespace xmlrox::pg::plan {

// Gives the server a pg_statistic row for the `uri`, `node` or `value` of a call, so that it
// estimates its own filters, joins and groups on them as on a table's columns.
bool supply_column_statistics(PlannerInfo* root, const RangeTblEntry* entry, AttrNumber column,
                              VariableStatData& data);

}  // namespace xmlrox::pg::plan
