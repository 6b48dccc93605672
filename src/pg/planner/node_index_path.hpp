// Paths that answer is_parent and is_ancestor from an XmlRoxNodeIndex, where no join graph does.
#pragma once

#include "pg/planner/draft.hpp"

namespace xmlrox::pg::plan {

// Replaces the nested loops that would test every pair of rows. The arguments are those of
// set_join_pathlist_hook.
void add_indexed_join_paths(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer,
                            RelOptInfo* inner, JoinType type, JoinPathExtraData* extra);

// For a call that is all of a subquery's FROM. Null unless one of its quals relates its nodes to a
// node of an outer query, and the rest of the scan is the same for every row of that query.
Path* make_correlated_index_path(PlannerInfo* root, const ScanDraft& draft);

}  // namespace xmlrox::pg::plan
