// What it takes to work on string values.
#pragma once

#include "join/path_set.hpp"
#include "syntax/ast.hpp"

namespace xmlrox {

// The nodes in the subtree of a node on these paths, on average: what its string value reads.
double mean_subtree_size(const Summary& summary, const PathSet& paths);

// In nanoseconds, for a call on a node of these paths. Zero unless it looks at each character.
double character_scan_cost(const Expr& call, const Summary& summary, const PathSet& paths);

}  // namespace xmlrox
