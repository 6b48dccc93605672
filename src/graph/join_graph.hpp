// A join graph as a query states it: independent of any data, and of any order.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/plan_note.hpp"
#include "join/relation.hpp"
#include "syntax/module.hpp"
#include "syntax/sketch.hpp"

namespace xmlrox {

using VertexId = std::size_t;
using EdgeId = std::size_t;

// A comparison of a vertex's values with an expression that is the same for all its nodes.
struct ValueCondition {
  // How the predicate reads the node. Unless that is as it is, the predicate is a filter too, and
  // the condition only serves to find its candidates.
  enum class Reading : std::uint8_t {
    AsItIs,
    AsString,         // by `eq` or a cast
    AsStringOrEmpty,  // by string(), which makes '' of no node
    AsNumber,
    AsDate,    // or as a date and time
    ByPrefix,  // in starts-with, whatever `op` is, as in the rest
    // A text index serves these. No filter is needed beside the first.
    ByWords,      // `constant` is a Selection
    BySubstring,  // in contains or ends-with
    ByRegex,
  };

  bool is_exact() const { return is_any_of(reading, Reading::AsItIs, Reading::ByWords); }
  bool is_for_text_index() const { return reading >= Reading::ByWords; }

  CompareOp op;
  const Expr* constant;
  Reading reading = Reading::AsItIs;
  const Expr* comparison = nullptr;
  std::string_view regex_flags = {};  // "i" for a substring of a lower-case text
};

struct Vertex {
  // What the axis that leads to it adds to the test.
  enum class Kinds : std::uint8_t { Any, Attributes, NoAttributes };

  std::string name;  // for EXPLAIN
  NodeTest test;
  Kinds kinds = Kinds::Any;
  std::vector<const Expr*> name_filters;  // depend on a node's name alone, so they filter paths
  std::vector<ValueCondition> conditions;
  std::vector<const Expr*> filters;
  std::size_t owner = 0;  // its GraphOwner in a run
  bool is_output = false;
};

// `to` lies in `relation` to `from`; or, with a comparison, their string values compare so.
struct Edge {
  VertexId from = 0;
  VertexId to = 0;
  Relation relation;
  std::optional<CompareOp> comparison;  // not NotEqual
  bool is_implied = false;

  bool is_equality() const { return comparison == CompareOp::Equal; }
  bool touches(VertexId vertex) const { return from == vertex || to == vertex; }
  VertexId other(VertexId end) const { return end == from ? to : from; }

  // The same edge, starting at `end`.
  Edge seen_from(VertexId end) const;
};

// Its answer is the distinct combinations of output nodes that some match of all vertices has.
// Value edges and cycles may lie only on chains between outputs, which fork only at outputs.
struct JoinGraph {
  static constexpr std::size_t kMaxVertices = 256;

  // Makes the vertex's name unique.
  VertexId add_vertex(Vertex vertex);

  // Adds the vertices and edges of `other` for `owner`, with its vertex 0 standing for `start` if
  // that is given. Returns where each of its vertices went.
  std::vector<VertexId> add_graph(const JoinGraph& other, std::size_t owner,
                                  const std::string& name_prefix,
                                  std::optional<VertexId> start = {});

  // Join equivalences: connects all vertices whose values are equal through others.
  void add_implied_edges();

  std::vector<Vertex> vertices;
  std::vector<Edge> edges;  // in written order
};

// "person -child-> name", "a.author = b.author".
std::string describe(const JoinGraph& graph, const Edge& edge);

std::string describe(const Vertex& vertex, const ValueCondition& condition);
PlanNote describe(const JoinGraph& graph);

bool may_use_index(const ValueCondition& condition);

}  // namespace xmlrox
