// A path compiled for evaluation a set at a time. It points into the module it came from.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "graph/join_graph.hpp"
#include "join/path_set.hpp"

namespace xmlrox {

// One join graph, from given nodes at vertex 0 to its output. Positions are counted only on
// complete sets, so a positional predicate ends a stage.
struct Stage {
  JoinGraph graph;
  VertexId output = 0;

  // Applied to each context's own nodes on `axis`, the first being positional. Unless the axis is
  // child or attribute, the graph is that one step.
  Axis axis = Axis::Child;
  std::span<const Expr* const> positional;
};

struct PathPlan {
  std::vector<Stage> stages;
  bool is_downward = true;                 // every result lies inside its context
  std::optional<std::uint32_t> depth = 0;  // below its context, if that is the same for all

  bool is_one_graph() const { return stages.size() == 1 && stages[0].positional.empty(); }
};

}  // namespace xmlrox
