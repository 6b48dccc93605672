// Turns the members and conditions of a SQL join into one join graph.
#pragma once

#include <vector>

#include "engine/join_query.hpp"
#include "graph/join_graph.hpp"

namespace xmlrox {

struct MemberGraph {
  JoinGraph graph;  // the owner of a vertex is its member
  std::vector<VertexId> outputs;
  bool is_contradictory = false;
};

// With `is_plain`, the plain evaluator decides every predicate.
MemberGraph build_join_graph(const JoinQuery& query, bool is_plain);

// From the left member to the right one; not for SameValue.
Relation relation_of(JoinCondition::Kind kind);

// The collection that a member reads, itself or through its context.
const Collection* collection_of(const JoinQuery& query, std::size_t member);

}  // namespace xmlrox
