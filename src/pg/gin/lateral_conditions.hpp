#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// A row in which XMLTABLE, xmlrox.xpath or xmlrox.rows finds nothing drops out of an inner join
// with that call. These are the clauses that say so, where an index makes them worth checking.
List* lateral_conditions(PlannerInfo* root, RelOptInfo* rel);

}  // namespace xmlrox::pg::plan
