// Holistic joins: one pass over all the lists of a tree pattern.
#pragma once

#include <vector>

#include "join/node_stream.hpp"

namespace xmlrox {

inline constexpr std::size_t kMaxTwigNodes = 32;

struct TwigNode {
  NodeStream stream;
  std::size_t parent;  // an earlier node; not for the first
  Relation relation;   // down from the parent
  bool is_wanted;
};

// At least two nodes, on one segment. A join uses its streams up.
using Twig = std::vector<TwigNode>;

// Both return, for each wanted node of the pattern, the nodes that stand for it in some match of
// the whole pattern. The other sets are empty.

// For a pattern in which each node is the parent of the next.
std::vector<NodeSet> path_stack(Twig& path);

std::vector<NodeSet> twig2_stack(Twig& twig);

}  // namespace xmlrox
