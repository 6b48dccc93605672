#include "graph/join_graph.hpp"

#include <algorithm>
#include <numeric>

#include "graph/path_plan.hpp"
#include "join/value_test.hpp"

namespace xmlrox {

Edge Edge::seen_from(VertexId end) const {
  if (end == from) {
    return *this;
  }
  return {to, from, relation.inverse(),
          comparison ? std::optional(mirrored(*comparison)) : std::nullopt, is_implied};
}

VertexId JoinGraph::add_vertex(Vertex vertex) {
  const std::string name = vertex.name;
  const auto has_same_name = [&](const Vertex& other) { return other.name == vertex.name; };
  for (int number = 2; std::any_of(vertices.begin(), vertices.end(), has_same_name); ++number) {
    check_interrupts();
    vertex.name = name + "#" + std::to_string(number);
  }
  vertices.push_back(std::move(vertex));
  return vertices.size() - 1;
}

std::vector<VertexId> JoinGraph::add_graph(const JoinGraph& other, std::size_t owner,
                                           const std::string& name_prefix,
                                           std::optional<VertexId> start) {
  std::vector<VertexId> places;
  for (Vertex vertex : other.vertices) {
    vertex.name = name_prefix + vertex.name;
    vertex.owner = owner;
    vertex.is_output = false;
    places.push_back(add_vertex(std::move(vertex)));
  }
  // A vertex of its own keeps the filters with the owner that can evaluate them.
  if (start) {
    edges.push_back({*start, places[0], Relation::of(Axis::Self), {}, false});
  }
  for (Edge edge : other.edges) {
    edge.from = places[edge.from];
    edge.to = places[edge.to];
    edges.push_back(edge);
  }
  return places;
}

void JoinGraph::add_implied_edges() {
  std::vector<VertexId> classes(vertices.size());
  std::iota(classes.begin(), classes.end(), 0);
  for (const Edge& edge : edges) {
    if (edge.is_equality()) {
      std::replace(classes.begin(), classes.end(), VertexId{classes[edge.to]},
                   VertexId{classes[edge.from]});
    }
  }
  for (VertexId b = 1; b < vertices.size(); ++b) {
    for (VertexId a = 0; a < b; ++a) {
      check_interrupts();
      if (classes[a] == classes[b] && std::none_of(edges.begin(), edges.end(), [&](const Edge& e) {
            return e.is_equality() && e.touches(a) && e.touches(b);
          })) {
        edges.push_back({a, b, {}, CompareOp::Equal, true});
      }
    }
  }
}

std::string describe(const JoinGraph& graph, const Edge& edge) {
  const std::string link =
      edge.comparison ? symbol_of(*edge.comparison) : "-" + describe(edge.relation) + "->";
  return graph.vertices[edge.from].name + " " + link + " " + graph.vertices[edge.to].name;
}

// An upper bound on string() holds for no node too.
bool may_use_index(const ValueCondition& condition) {
  return condition.op != CompareOp::NotEqual && !condition.is_for_text_index() &&
         !(condition.reading == ValueCondition::Reading::AsStringOrEmpty &&
           is_upper_bound(condition.op) && condition.constant->facts.only_texts());
}

std::string describe(const Vertex& vertex, const ValueCondition& condition) {
  constexpr auto kVerbs = std::to_array({"starts with", "contains text", "contains", "matches"});
  const int verb =
      static_cast<int>(condition.reading) - static_cast<int>(ValueCondition::Reading::ByPrefix);
  return vertex.name + " " + (verb < 0 ? symbol_of(condition.op) : kVerbs.at(verb)) + " " +
         sketch(*condition.constant);
}

PlanNote describe(const JoinGraph& graph) {
  PlanNote note{"Graph", "", {}, {}};
  for (const Vertex& vertex : graph.vertices) {
    if (vertex.is_output) {
      note.text += (note.text.empty() ? "returns " : ", ") + vertex.name;
    }
  }
  for (const Edge& edge : graph.edges) {
    note.children.push_back(
        {"Edge", describe(graph, edge) + (edge.is_implied ? " (implied)" : ""), {}, {}});
  }
  for (const Vertex& vertex : graph.vertices) {
    const auto add = [&](const char* kind, std::string text) {
      note.children.push_back({kind, std::move(text), {}, {}});
    };
    for (const Expr* filter : vertex.name_filters) {
      add("Names", vertex.name + "[" + sketch(*filter) + "]");
    }
    for (const ValueCondition& condition : vertex.conditions) {
      const char* kind = may_use_index(condition) ? "Condition" : "Filter";
      add(condition.is_for_text_index() ? "Words" : kind, describe(vertex, condition));
    }
    for (const Expr* filter : vertex.filters) {
      add("Filter", vertex.name + "[" + sketch(*filter) + "]");
    }
  }
  return note;
}

}  // namespace xmlrox
