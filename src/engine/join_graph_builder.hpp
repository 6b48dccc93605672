// Turns the members and conditions of a SQL join into one join graph.
#pragma once

#include <vector>

#include "engine/join_query.hpp"
#include "exec/row_scope.hpp"
#include "graph/join_graph.hpp"
#include "plan/query_plan.hpp"

namespace xmlrox {

struct MemberGraph {
  JoinGraph graph;  // the owner of a vertex is its member
  std::vector<VertexId> outputs;
  bool is_contradictory = false;
};

// With `is_plain`, every predicate is a filter, in its written place.
MemberGraph build_join_graph(const JoinQuery& query, bool is_plain);

// Evaluates the expressions in one member's path.
struct MemberScope {
  MemberScope(const JoinMember& member, RunContext& context)
      : executor(*member.path->plan(), *member.environment, nullptr, context),
        scope(executor, executor.start(), 0) {}

  Executor executor;
  RowScope scope;
};

// Of a member that has a path.
const GraphPlan& graph_of(const JoinMember& member);

// From the left member to the right one; not for SameValue.
Relation relation_of(JoinCondition::Kind kind);

// The collection that a member reads, itself or through its context.
const Collection* collection_of(const JoinQuery& query, std::size_t member);

}  // namespace xmlrox
