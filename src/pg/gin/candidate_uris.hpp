// A call on the column `content` of a collection's documents. The collection itself finds the
// documents in which the call may find something, and the primary key of its uris finds their rows.
#pragma once

#include <optional>

#include "pg/gin/path_columns.hpp"

namespace xmlrox::pg::plan {

// A quick test, which may be true of another table.
bool may_be_table_of_uris(const RangeTblEntry& entry);

struct UriCondition {
  Expr* clause;  // uri = ANY (xmlrox.candidate_uris(...))
  double share;  // of the documents
};

std::optional<UriCondition> uri_condition(PlannerInfo* root, const RelOptInfo* rel,
                                          const PathCall& call);

}  // namespace xmlrox::pg::plan
