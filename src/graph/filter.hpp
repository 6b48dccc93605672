#pragma once

#include "graph/path_plan.hpp"
#include "graph/run_context.hpp"
#include "join/node_set.hpp"

namespace xmlrox {

// The nodes for which a predicate holds. The owner is all of their segment.
Selection select_matching(const Predicate& predicate, const NodeSet& nodes, const GraphOwner& owner,
                          RunContext& context);

}  // namespace xmlrox
