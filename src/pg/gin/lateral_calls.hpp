// Calls in FROM that must find something in a row's document, or else the row drops out: XMLTABLE,
// and the extension's own.
#pragma once

#include "pg/gin/path_columns.hpp"

namespace xmlrox::pg::plan {

// Those that are inner joined to the relation, with their expressions written for it if it is a
// partition.
PallocArray<PathCall> joined_calls(PlannerInfo* root, const RelOptInfo* rel);

// Those of a subquery under EXISTS or IN, if `clause` is one.
PallocArray<PathCall> calls_in_subquery(PlannerInfo* root, Node* clause);

}  // namespace xmlrox::pg::plan
