// The parts of a join graph that a holistic join can take: trees of edges that run up or down.
#pragma once

#include <string>
#include <vector>

#include "graph/graph_run.hpp"

namespace xmlrox {

struct FragmentNode {
  VertexId vertex;

  // These three are not for the first node.
  std::size_t parent = 0;  // an earlier node
  EdgeId edge = 0;
  Relation relation;  // down from the parent

  // The rest of the run needs its nodes: it is an output, has filters or other edges, or lies
  // between two such vertices.
  bool is_kept = false;
};

struct Fragment {
  bool is_path() const;

  // Of the edge above a node. Without both its ends, the join has said all that it has to say.
  bool is_edge_kept(std::size_t node) const {
    return nodes[node].is_kept && nodes[nodes[node].parent].is_kept;
  }

  std::vector<FragmentNode> nodes;
};

// Those of two edges or more, before any edge is executed. No vertex is in two.
std::vector<Fragment> find_fragments(const GraphRun& run);

// "person (-child-> name) (-descendant-> age)", "site -child-> people -child-> person".
std::string describe(const JoinGraph& graph, const Fragment& fragment);

}  // namespace xmlrox
