// For EXPLAIN: the order that a compile-time optimizer gives a graph. No node is read.
#pragma once

#include "engine/join_query.hpp"

namespace xmlrox {

// Of each path that starts at the documents, in the largest segment.
std::vector<PlanNote> describe_path_orders(const JoinMember& call, const Settings& settings);

std::vector<PlanNote> describe_join_order(const JoinQuery& query, const Settings& settings);

PlanNote describe_unknown_order();

}  // namespace xmlrox
