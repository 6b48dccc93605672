#include "graph/fragments.hpp"

#include <algorithm>

#include "join/twig.hpp"

namespace xmlrox {
namespace {

std::optional<Edge> turned_downwards(const Edge& edge) {
  if (edge.comparison || !edge.relation.is_vertical()) {
    return std::nullopt;
  }
  return edge.seen_from(edge.relation.is_down() ? edge.from : edge.to);
}

Fragment grow_fragment(const GraphRun& run, VertexId root, std::vector<bool>& is_taken) {
  Fragment fragment;
  fragment.nodes.push_back({root, 0, 0, {}, false});
  is_taken[root] = true;
  for (std::size_t node = 0; node < fragment.nodes.size(); ++node) {
    for (EdgeId id = 0; id < run.edges().size() && fragment.nodes.size() < kMaxTwigNodes; ++id) {
      const std::optional<Edge> edge = turned_downwards(run.edges()[id]);
      if (edge && edge->from == fragment.nodes[node].vertex && !is_taken[edge->to]) {
        is_taken[edge->to] = true;
        fragment.nodes.push_back({edge->to, node, id, edge->relation, false});
      }
    }
  }
  return fragment;
}

void find_kept_nodes(const GraphRun& run, std::vector<FragmentNode>& nodes) {
  std::vector<std::size_t> own_edges(nodes.size());
  std::vector<std::size_t> needed_in_subtree(nodes.size());
  for (std::size_t node = nodes.size(); node-- > 0;) {
    const VertexId vertex = nodes[node].vertex;
    const auto edges = std::count_if(run.edges().begin(), run.edges().end(),
                                     [&](const Edge& edge) { return edge.touches(vertex); });
    own_edges[node] += node > 0 ? 1 : 0;
    nodes[node].is_kept = run.graph().vertices[vertex].is_output ||
                          run.state(vertex).has_pending_filters ||
                          static_cast<std::size_t>(edges) > own_edges[node];
    needed_in_subtree[node] += nodes[node].is_kept ? 1 : 0;
    if (node > 0) {
      ++own_edges[nodes[node].parent];
      needed_in_subtree[nodes[node].parent] += needed_in_subtree[node];
    }
  }
  for (std::size_t node = 1; node < nodes.size(); ++node) {
    if (needed_in_subtree[node] > 0 && needed_in_subtree[node] < needed_in_subtree[0]) {
      nodes[node].is_kept = nodes[nodes[node].parent].is_kept = true;
    }
  }
  // Some vertex has to say whether there is a match at all.
  nodes[0].is_kept |= needed_in_subtree[0] == 0;
}

std::string describe_subtree(const JoinGraph& graph, const std::vector<FragmentNode>& nodes,
                             std::size_t root) {
  std::vector<std::string> branches;
  for (std::size_t node = root + 1; node < nodes.size(); ++node) {
    if (nodes[node].parent == root) {
      branches.push_back("-" + describe(nodes[node].relation) + "-> " +
                         describe_subtree(graph, nodes, node));
    }
  }
  std::string text = graph.vertices[nodes[root].vertex].name;
  for (const std::string& branch : branches) {
    text += branches.size() == 1 ? " " + branch : " (" + branch + ")";
  }
  return text;
}

}  // namespace

bool Fragment::is_path() const {
  for (std::size_t node = 1; node < nodes.size(); ++node) {
    if (nodes[node].parent != node - 1) {
      return false;
    }
  }
  return true;
}

std::vector<Fragment> find_fragments(const GraphRun& run) {
  const std::size_t vertices = run.graph().vertices.size();
  std::vector<bool> has_upper(vertices);
  for (const Edge& edge : run.edges()) {
    if (const std::optional<Edge> down = turned_downwards(edge)) {
      has_upper[down->to] = true;
    }
  }
  std::vector<bool> is_taken(vertices);
  std::vector<Fragment> fragments;
  // A vertex below another is a root only when a full fragment or a cycle has left it over.
  for (const bool takes_lower : {false, true}) {
    for (VertexId root = 0; root < vertices; ++root) {
      check_interrupts();
      if (is_taken[root] || has_upper[root] != takes_lower) {
        continue;
      }
      if (Fragment fragment = grow_fragment(run, root, is_taken); fragment.nodes.size() > 2) {
        find_kept_nodes(run, fragment.nodes);
        fragments.push_back(std::move(fragment));
      }
    }
  }
  return fragments;
}

std::string describe(const JoinGraph& graph, const Fragment& fragment) {
  return describe_subtree(graph, fragment.nodes, 0);
}

}  // namespace xmlrox
