// Steps taken on the path summary instead of on nodes.
#pragma once

#include <vector>

#include "join/node_set.hpp"
#include "join/relation.hpp"

namespace xmlrox {

// Ascending.
using PathSet = std::vector<PathId>;

// Never those of namespace declarations.
PathSet paths_matching(const Summary& summary, const NodeTest& test);

PathSet paths_of(const NodeSet& nodes);
PathSet parent_paths(const Summary& summary, const PathSet& paths);

// Keeps the targets whose nodes can lie in `relation` to a node of a source path.
void keep_related_paths(const Summary& summary, const PathSet& sources, const Relation& relation,
                        PathSet& targets);

// True when no path lies below another.
bool are_flat(const Summary& summary, const PathSet& paths);

std::uint64_t nodes_on(const Summary& summary, const PathSet& paths);

// One byte for each path of the summary: whether it is in `paths`.
std::vector<std::uint8_t> path_marks(const Summary& summary, const PathSet& paths);

}  // namespace xmlrox
