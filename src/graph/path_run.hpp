// Runs path plans on one segment.
#pragma once

#include <optional>

#include "graph/graph_run.hpp"
#include "graph/path_plan.hpp"
#include "join/pair_join.hpp"

namespace xmlrox {

// What a caller wants of a path's results.
struct PathRequest {
  const ValueTest* test = nullptr;
  std::optional<PreRange> window;  // only for a plan that is one graph
  bool wants_count_only = false;
};

struct PathResult {
  NodeSet nodes;  // may be left empty when only the count is wanted
  std::uint64_t count = 0;
};

// From `contexts`, or else from the owner's live documents. The owner has one part.
PathResult run_path(const PathPlan& plan, std::optional<NodeSet> contexts, const GraphOwner& owner,
                    RunContext& context, const PathRequest& request = {});

// A downward path's results for each context by itself.
struct NodeGroups {
  NodeSet nodes;
  Pairs by_context;
};

NodeGroups run_path_for_each(const PathPlan& plan, const NodeSet& contexts, const GraphOwner& owner,
                             RunContext& context);

}  // namespace xmlrox
