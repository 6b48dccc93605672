// The part of a GraphRun that hands fragments of the graph to the holistic joins.
#include <algorithm>

#include "graph/fragments.hpp"
#include "graph/operation.hpp"
#include "join/twig.hpp"

namespace xmlrox {
namespace {

Twig twig_on_part(const GraphRun& run, const Fragment& fragment, std::size_t part) {
  JoinContext& joins = run.context().joins;
  Twig twig;
  twig.reserve(fragment.nodes.size());
  for (const FragmentNode& node : fragment.nodes) {
    const VertexState& state = run.state(node.vertex);
    twig.push_back({state.is_lazy() ? NodeStream(state.extents[part], joins)
                                    : NodeStream(state.table()[part], joins),
                    node.parent, node.relation, node.is_kept});
  }
  return twig;
}

}  // namespace

void GraphRun::join_twigs() {
  if (context_.settings.holistic_joins != HolisticJoins::On || is_empty_ || edges_.size() < 2) {
    return;
  }
  for (const Fragment& fragment : find_fragments(*this)) {
    for (const FragmentNode& node : fragment.nodes) {
      if (!is_empty_ && !states_[node.vertex].tests.empty()) {
        materialize(node.vertex);
      }
    }
    if (!is_empty_) {
      join_twig(fragment);
    }
  }
  std::erase_if(edges_, [&](const Edge& edge) {
    return states_[edge.from].is_dropped || states_[edge.to].is_dropped;
  });
  std::fill(ways_out_.begin(), ways_out_.end(), std::nullopt);
  find_ways_out();
}

void GraphRun::join_twig(const Fragment& fragment) {
  const std::vector<FragmentNode>& nodes = fragment.nodes;
  // Its rows are those of an output, if it has one.
  const auto shown =
      std::max_element(nodes.begin(), nodes.end(), [&](const auto& a, const auto& b) {
        return std::pair(a.is_kept, graph_.vertices[a.vertex].is_output) <
               std::pair(b.is_kept, graph_.vertices[b.vertex].is_output);
      });
  Operation operation(*this, shown->vertex, "Join", [&] { return describe(graph_, fragment); });
  operation.say("Method", fragment.is_path() ? "PathStack" : "Twig2Stack");

  std::vector<NodeTable> found(nodes.size());
  for (std::size_t part = 0; part < states_[shown->vertex].extents.size(); ++part) {
    Twig twig = twig_on_part(*this, fragment, part);
    std::vector<NodeSet> sets = fragment.is_path() ? path_stack(twig) : twig2_stack(twig);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      found[node].push_back(std::move(sets[node]));
    }
  }
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    VertexState& state = states_[nodes[node].vertex];
    state.assign(std::move(found[node]));
    state.is_dropped = !nodes[node].is_kept;
    if (node > 0 && fragment.is_edge_kept(node)) {
      RunEdge& edge = edges_[nodes[node].edge];
      edge.is_executed = edge.is_in_tree = true;
      edge.applied_versions = {states_[edge.from].version, states_[edge.to].version};
      components_[nodes[node].vertex] = components_[nodes[nodes[node].parent].vertex];
    }
  }
  operation.finish();
}

}  // namespace xmlrox
