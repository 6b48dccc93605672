// Decides which calls can become one join graph.
#pragma once

#include "pg/planner/draft.hpp"

namespace xmlrox::pg::plan {

// A draft with just the calls of `rels` that can be in a graph, in the order of the FROM clause.
ScanDraft joinable_calls(PlannerInfo* root, const List* rels);

// The sets of two or more of those calls that conditions or contexts connect.
PallocArray<Relids> connected_groups(PlannerInfo* root, const ScanDraft& draft);

// The draft with just the calls of one group.
ScanDraft calls_of_group(const ScanDraft& calls, Relids group);

}  // namespace xmlrox::pg::plan
