// Conditions that an index can serve, and that follow from what a query asks of a table's
// documents. The query's own conditions stay, and they alone decide a row.
#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Lists of RestrictInfos.
struct ImpliedConditions {
  List* of_joins = NIL;   // for any scan, since each row that they drop saves a call
  List* for_index = NIL;  // worth nothing, or less, where they are tested row by row
};

// None unless the table has a path index, or is a collection's table of uris.
ImpliedConditions implied_conditions(PlannerInfo* root, RelOptInfo* rel);

}  // namespace xmlrox::pg::plan
