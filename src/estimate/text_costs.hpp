// What it takes to work on string values.
#pragma once

#include "join/path_set.hpp"
#include "syntax/ast.hpp"

namespace xmlrox {

// The nodes in the subtree of a node on these paths, on average: what its string value reads.
double mean_subtree_size(const Summary& summary, const PathSet& paths);

// True for a call of a function that looks at each character of its first argument.
bool scans_characters(const Expr& expr);
bool has_character_scan(const Expr& expr);

// In nanoseconds, for one such call on a node of these paths.
double character_scan_cost(const Summary& summary, const PathSet& paths);

}  // namespace xmlrox
