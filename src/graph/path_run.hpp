// Runs path plans on one segment.
#pragma once

#include <optional>

#include "graph/graph_run.hpp"
#include "graph/path_plan.hpp"
#include "join/pair_join.hpp"

namespace xmlrox {

struct PlanPlace {
  std::size_t stage = 0;
  VertexId vertex = 0;
};

// What a caller wants of a path's results.
struct PathRequest {
  const ValueTest* test = nullptr;
  bool wants_count_only = false;

  // Limits the nodes at a place, or else the results of a plan that is one graph. It may not part
  // nodes whose positions are counted together.
  std::optional<PreRange> window;
  std::optional<PlanPlace> window_place;
};

struct PathResult {
  NodeSet nodes;  // may be left empty when only the count is wanted
  std::uint64_t count = 0;
};

// From `contexts`, or else from the owner's live documents. The owner has one part.
PathResult run_path(const PathPlan& plan, std::optional<NodeSet> contexts, const GraphOwner& owner,
                    RunContext& context, const PathRequest& request = {});

// The results for each context by itself, as `pair_join` orders them. The path goes downward, or is
// one step with no position.
struct NodeGroups {
  NodeSet nodes;
  Pairs by_context;
};

NodeGroups run_path_for_each(const PathPlan& plan, const NodeSet& contexts, const GraphOwner& owner,
                             RunContext& context);

}  // namespace xmlrox
