#pragma once

#include "graph/path_plan.hpp"
#include "graph/run_context.hpp"
#include "join/node_set.hpp"

namespace xmlrox {

// The nodes for which a predicate holds. The owner is all of their segment.
Selection select_matching(const Predicate& predicate, const NodeSet& nodes, const GraphOwner& owner,
                          RunContext& context);

// True when it reads only nodes inside the one that it tests, so that applying it to a set in
// parts is no more work than applying it at once.
bool is_local(const Expr& predicate);

}  // namespace xmlrox
