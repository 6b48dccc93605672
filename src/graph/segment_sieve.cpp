#include "graph/segment_sieve.hpp"

#include <algorithm>

#include "graph/value_conditions.hpp"
#include "join/value_index.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMostSiftedNodes = 64;
constexpr std::size_t kMostSiftedRanges = 16;
constexpr std::size_t kMostSiftedSearches = 4;

std::optional<std::uint32_t> guide_key_of(const NodeTest& test) {
  return test.local && test.kind && is_any_of(*test.kind, NodeKind::Element, NodeKind::Attribute)
             ? std::optional(guide_key(*test.kind, *test.local))
             : std::nullopt;
}

// The index has the value of a text node under its parent's name.
std::optional<std::uint32_t> key_of_value_holder(const JoinGraph& graph, VertexId vertex) {
  const NodeTest& test = graph.vertices[vertex].test;
  if (test.kind != NodeKind::Text) {
    return guide_key_of(test);
  }
  const auto parent = std::ranges::find_if(graph.edges, [&](const Edge& edge) {
    return edge.to == vertex && !edge.comparison && edge.relation.is_down() &&
           edge.relation.is_exact && edge.relation.distance == 1;
  });
  return parent == graph.edges.end() ? std::nullopt
                                     : guide_key_of(graph.vertices[parent->from].test);
}

}  // namespace

SegmentSieve::SegmentSieve(const PathPlan& path, const ValueTest* test,
                           GraphExpressions& expressions) {
  if (test != nullptr && !path.stages.empty()) {
    add_test(path.stages.back().graph, path.stages.back().output, *test);
  }
  for (const Stage& stage : path.stages) {
    const JoinGraph& graph = stage.graph;
    for (VertexId id = 0; id < graph.vertices.size(); ++id) {
      if (const std::optional<std::uint32_t> name = guide_key_of(graph.vertices[id].test)) {
        names_.push_back(*name);
      }
      for (const ValueCondition& condition : graph.vertices[id].conditions) {
        if (!attempt([&] { require_node_for(condition, expressions); })) {
          names_.clear();
          return;
        }
        attempt([&] {
          if (const std::optional<ValueTest> own =
                  may_use_index(condition)
                      ? value_test_of(condition, expressions.constant(*condition.constant),
                                      expressions.module())
                      : std::nullopt) {
            add_test(graph, id, *own);
          }
        });
      }
    }
  }
}

void SegmentSieve::add_test(const JoinGraph& graph, VertexId vertex, const ValueTest& test) {
  const std::optional<std::uint32_t> name = key_of_value_holder(graph, vertex);
  if (!name || searches_.size() == kMostSiftedSearches ||
      test.strings().size() + test.numbers().size() > kMostSiftedRanges) {
    return;
  }
  if (std::optional<IndexSearch> search = index_search_for(test)) {
    searches_.push_back({*name, std::move(*search)});
  }
}

std::optional<std::vector<Pre>> SegmentSieve::sift(Guide& guide) const {
  if (!std::ranges::all_of(names_, [&](std::uint32_t name) { return guide.has_name(name); })) {
    return std::vector<Pre>();
  }
  std::optional<std::vector<Pre>> fewest;
  for (const Search& search : searches_) {
    std::vector<Pre> pres;
    if ((!fewest || !fewest->empty()) &&
        guide.find_nodes(search.name, search.index, fewest ? fewest->size() : kMostSiftedNodes,
                         pres)) {
      fewest = std::move(pres);
    }
  }
  return fewest;
}

}  // namespace xmlrox
