#pragma once

#include <optional>

#include "pg/gin/path_columns.hpp"

namespace xmlrox::pg::plan {

// The share of a table's rows that an index gives for an xmlrox.path_question. Nothing when the
// index cannot rule any out. May raise a server error, as may the next.
std::optional<double> index_selectivity(PlannerInfo* root, const PathColumn& column,
                                        Node* question);

// The least of the indexes on `document`.
std::optional<double> least_selectivity(PlannerInfo* root, Node* document, Node* question);

// Empty unless `document` is an expression on one table.
PallocArray<PathColumn> columns_indexing(PlannerInfo* root, Node* document);

}  // namespace xmlrox::pg::plan
