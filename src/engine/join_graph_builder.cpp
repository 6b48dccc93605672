#include "engine/join_graph_builder.hpp"

#include "plan/path_graph.hpp"

namespace xmlrox {
namespace {

Stage plain_stage(const GraphPlan& path) {
  Stage stage = plan_path({}).stages[0];
  for (const Expr* step : path.steps) {
    stage.output = GraphBuilder(stage.graph).add_step(stage.output, step->as<StepExpr>(), {});
    std::ranges::copy(step->children,
                      std::back_inserter(stage.graph.vertices[stage.output].filters));
  }
  return stage;
}

VertexId add_member(MemberGraph& joined, const JoinMember& member, bool is_plain) {
  JoinGraph& graph = joined.graph;
  const std::size_t owner = joined.outputs.size();
  if (member.path == nullptr) {
    Vertex any;
    any.name = member.label + ".node()";
    any.owner = owner;
    return graph.add_vertex(std::move(any));
  }
  const GraphPlan& path = graph_of(member);
  const Stage stage = is_plain ? plain_stage(path) : path.path.stages.front();
  const bool is_from_root = member.path->plan()->root().input(0).op == Op::Root;
  if (member.context) {
    const Axis axis = is_from_root ? Axis::AncestorOrSelf : Axis::Self;
    graph.edges.push_back(
        {joined.outputs[*member.context], graph.vertices.size(), Relation::of(axis), {}, false});
  }
  const std::vector<VertexId> places = graph.add_graph(stage.graph, owner, member.label + ".");
  if (is_from_root || !member.context) {
    graph.vertices[places[0]].test.kind = NodeKind::Document;
  }
  return places[stage.output];
}

void add_condition(MemberGraph& joined, const JoinQuery& query, const JoinCondition& condition) {
  using Kind = JoinCondition::Kind;
  const VertexId left = joined.outputs[condition.left];
  const VertexId right = joined.outputs[condition.right];
  if (left == right) {
    joined.is_contradictory |=
        condition.kind == Kind::IsAncestor || condition.kind == Kind::IsParent;
  } else if (condition.kind == Kind::SameValue) {
    joined.graph.edges.push_back({left, right, {}, CompareOp::Equal, false});
  } else {
    joined.is_contradictory |=
        collection_of(query, condition.left) != collection_of(query, condition.right);
    joined.graph.edges.push_back({left, right, relation_of(condition.kind), {}, false});
  }
}

}  // namespace

const GraphPlan& graph_of(const JoinMember& member) {
  return *graphs_from_focus(member.path->plan()->root())[0];
}

Relation relation_of(JoinCondition::Kind kind) {
  return Relation::of(
      kind == JoinCondition::Kind::IsParent
          ? Axis::Child
          : (kind == JoinCondition::Kind::IsAncestor ? Axis::Descendant : Axis::Self));
}

const Collection* collection_of(const JoinQuery& query, std::size_t member) {
  while (const std::optional<std::size_t> context = query.members[member].context) {
    member = *context;
  }
  return query.members[member].collection;
}

MemberGraph build_join_graph(const JoinQuery& query, bool is_plain) {
  MemberGraph joined;
  for (const JoinMember& member : query.members) {
    joined.outputs.push_back(add_member(joined, member, is_plain));
    Vertex& output = joined.graph.vertices[joined.outputs.back()];
    output.is_output = true;
    if (const std::optional<std::string>& name = member.local_name_equals) {
      joined.is_contradictory |= name->empty() || output.test.local.value_or(*name) != *name;
      output.test.local = name;
    }
  }
  for (const JoinCondition& condition : query.conditions) {
    add_condition(joined, query, condition);
  }
  joined.graph.add_implied_edges();
  return joined;
}

}  // namespace xmlrox
