#include "engine/planned_order.hpp"

#include <deque>

#include "engine/join_graph_builder.hpp"
#include "estimate/cheap_expression.hpp"
#include "optimizer/compile_time.hpp"

namespace xmlrox {
namespace {

// Binds graphs as a run would, unless that means evaluating more than constants.
class OrderPreview {
 public:
  OrderPreview(std::span<const JoinMember> members, const Settings& settings)
      : members_(members), context_(settings, nullptr, false) {}

  void add_owner(const JoinMember& member, std::vector<ScopePart> parts) {
    GraphOwner& owner = owners_.emplace_back();
    owner.parts = std::move(parts);
    if (member.path != nullptr) {
      owner.expressions = &scopes_.emplace_back(member, context_).scope;
    }
  }

  // `outputs` are the vertices that the members' values apply to.
  void describe(const JoinGraph& graph, std::span<const VertexId> outputs, bool is_one_path,
                std::vector<PlanNote>& notes) {
    GraphRun run(graph, owners_, context_);
    if (is_one_path) {
      run.start_at_documents(0);
    }
    for (std::size_t member = 0; member < outputs.size(); ++member) {
      if (const std::optional<ValueList>& values = members_[member].values) {
        run.add_test(outputs[member], {CompareOp::Equal, *values});
      }
    }
    const bool can_bind = context_.settings.holistic_joins != HolisticJoins::On &&
                          std::ranges::all_of(graph.vertices, [&](const Vertex& vertex) {
                            return has_cheap_constants(vertex);
                          });
    if (!can_bind || !attempt([&] { run.bind(); })) {
      notes.push_back(describe_unknown_order());
    } else if (!run.is_empty() && !run.edges().empty()) {
      notes.push_back(describe_compile_time_order(run));
    }
  }

 private:
  bool has_cheap_constants(const Vertex& vertex) const {
    const auto is_cheap = [&](const Expr* expr) {
      const JoinMember& member = members_[vertex.owner];
      return is_cheap_expression(*expr, member.path->plan()->module(), *member.environment);
    };
    return std::ranges::all_of(vertex.name_filters, is_cheap) &&
           std::ranges::all_of(vertex.conditions, is_cheap, &ValueCondition::constant);
  }

  std::span<const JoinMember> members_;
  RunContext context_;
  std::deque<MemberScope> scopes_;
  std::vector<GraphOwner> owners_;
};

ScopePart part_of(const Collection& collection, std::size_t index) {
  return {&collection.segment(index), collection.live_ranges(index)};
}

}  // namespace

std::vector<PlanNote> describe_path_orders(const JoinMember& call, const Settings& settings) {
  std::vector<PlanNote> notes;
  const Collection& collection = *call.collection;
  if (collection.segment_count() == 0) {
    return notes;
  }
  std::size_t largest = 0;
  for (std::size_t index = 1; index < collection.segment_count(); ++index) {
    largest = collection.facts(index).nodes > collection.facts(largest).nodes ? index : largest;
  }
  OrderPreview preview({&call, 1}, settings);
  preview.add_owner(call, {part_of(collection, largest)});
  const std::vector<const GraphPlan*> graphs = graphs_from_focus(call.path->plan()->root());
  if (graphs.empty()) {
    notes.push_back(describe_unknown_order());
  }
  for (const GraphPlan* path : graphs) {
    const Stage& stage = path->path.stages.front();
    preview.describe(stage.graph, {&stage.output, path->path.is_one_graph() ? 1U : 0U}, true,
                     notes);
  }
  return notes;
}

std::vector<PlanNote> describe_join_order(const JoinQuery& query, const Settings& settings) {
  OrderPreview preview(query.members, settings);
  for (std::size_t member = 0; member < query.members.size(); ++member) {
    const Collection& collection = *collection_of(query, member);
    std::vector<ScopePart> parts(collection.segment_count());
    for (std::size_t index = 0; index < parts.size(); ++index) {
      parts[index] = part_of(collection, index);
    }
    preview.add_owner(query.members[member], std::move(parts));
  }
  std::vector<PlanNote> notes;
  if (const MemberGraph joined = build_join_graph(query, false); !joined.is_contradictory) {
    preview.describe(joined.graph, joined.outputs, false, notes);
  }
  return notes;
}

PlanNote describe_unknown_order() {
  return {"Order", "chosen when the query runs", {}, {}};
}

}  // namespace xmlrox
