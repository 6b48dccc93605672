#pragma once

#include <span>

#include "graph/run_context.hpp"
#include "join/pair_join.hpp"

namespace xmlrox {

// The nodes that pass `predicates` in at least one of their groups. Positions count from the end
// of a group when `is_reversed`.
Selection select_by_position(std::span<const Expr* const> predicates, bool is_reversed,
                             const NodeSet& nodes, const Pairs& groups, const GraphOwner& owner);

}  // namespace xmlrox
