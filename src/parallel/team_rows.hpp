// Runs this process's share of a query: the batches that it claims from RunOptions::team.
#pragma once

#include <memory>

#include "engine/join_query.hpp"
#include "engine/query.hpp"

namespace xmlrox {

// As Query::run, on a whole collection and with no filter on values.
std::unique_ptr<Rows> run_in_team(const std::shared_ptr<const Query>& query,
                                  const Collection& collection, const Environment& environment,
                                  const RunOptions& options);

// As run_join.
std::unique_ptr<JoinRows> run_join_in_team(const JoinQuery& query, const RunOptions& options);

}  // namespace xmlrox
