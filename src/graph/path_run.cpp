#include "graph/path_run.hpp"

#include "join/staircase.hpp"

namespace xmlrox {
namespace {

NodeSet documents_in(const ScopePart& part, JoinContext& context) {
  return Extent(*part.segment, {kDocumentPath}, part.live).scan(context);
}

Pairs group_by_parent(const NodeSet& children, JoinContext& context) {
  const NodeSet parents = parents_of(children, context);
  const Relation relation = Relation::of(parents.is_flat() ? Axis::Descendant : Axis::Child);
  return pair_join(parents, relation, children, context);
}

NodeSet keep_by_position(const Stage& stage, const std::optional<NodeSet>& contexts, NodeSet nodes,
                         const GraphOwner& owner, RunContext& context) {
  Recording recording(context, "Position", [&] {
    return stage.graph.vertices[stage.output].name + "[" + sketch(*stage.positional[0]) + "]";
  });
  const Pairs groups = contexts
                           ? pair_join(*contexts, Relation::of(stage.axis), nodes, context.joins)
                           : group_by_parent(nodes, context.joins);
  recording.count("Input Rows", static_cast<double>(nodes.size()));
  NodeSet kept = owner.expressions->keep_positions(stage, std::move(nodes), groups);
  recording.count("Rows", static_cast<double>(kept.size()));
  recording.add_time("Time");
  return kept;
}

PathResult run_stage(const Stage& stage, std::optional<NodeSet> contexts, const GraphOwner& owner,
                     RunContext& context, const PathRequest& request) {
  const bool is_positional = !stage.positional.empty();
  std::optional<NodeSet> kept_contexts;
  // Children are counted within their parent, whichever context led there.
  if (is_positional && stage.axis != Axis::Child && stage.axis != Axis::Attribute) {
    kept_contexts = contexts ? contexts->copy() : documents_in(owner.parts[0], context.joins);
  }

  GraphRun run(stage.graph, {&owner, 1}, context);
  if (contexts) {
    NodeTable given;
    given.push_back(std::move(*contexts));
    run.give(0, std::move(given));
  } else {
    run.start_at_documents(0);
  }
  if (request.test != nullptr && !is_positional) {
    run.add_test(stage.output, *request.test);
  }
  if (request.window) {
    run.restrict_to(request.window_place ? request.window_place->vertex : stage.output,
                    {request.window});
  }
  run.bind();
  if (const auto count = run.count_from_summary();
      count && request.wants_count_only && !is_positional) {
    Recording recording(context, "Count", [&] { return stage.graph.vertices[stage.output].name; });
    recording.say("Method", "path summary");
    recording.count("Rows", static_cast<double>(*count));
    return {NodeSet(*owner.parts[0].segment), *count};
  }
  run.run();

  NodeSet nodes = std::move(run.take(stage.output)[0]);
  if (is_positional && !nodes.empty()) {
    nodes = keep_by_position(stage, kept_contexts, std::move(nodes), owner, context);
    if (request.test != nullptr) {
      nodes = nodes.select(request.test->select(nodes));
    }
  }
  const std::size_t count = nodes.size();
  return {std::move(nodes), count};
}

// The contexts by how many others contain them; no layer nests.
std::vector<Selection> layers_of(const NodeSet& contexts) {
  std::vector<Selection> layers;
  WorkArray<Pre> open_ends;
  for_each_index(contexts.size(), [&](std::size_t i) {
    while (!open_ends.empty() && open_ends.back() < contexts.pres[i]) {
      open_ends.pop_back();
    }
    if (open_ends.size() == layers.size()) {
      layers.emplace_back();
    }
    layers[open_ends.size()].push_back(static_cast<std::uint32_t>(i));
    open_ends.push_back(contexts.lasts[i]);
  });
  return layers;
}

}  // namespace

PathResult run_path(const PathPlan& plan, std::optional<NodeSet> contexts, const GraphOwner& owner,
                    RunContext& context, const PathRequest& request) {
  const std::size_t last = plan.stages.size() - 1;
  const std::size_t windowed = request.window_place ? request.window_place->stage : last;
  for (std::size_t stage = 0;; ++stage) {
    PathRequest own = stage == last ? request : PathRequest();
    own.window = stage == windowed ? request.window : std::nullopt;
    own.window_place = request.window_place;
    PathResult result = run_stage(plan.stages[stage], std::move(contexts), owner, context, own);
    if (stage == last) {
      return result;
    }
    contexts = std::move(result.nodes);
  }
}

NodeGroups run_path_for_each(const PathPlan& plan, const NodeSet& contexts, const GraphOwner& owner,
                             RunContext& context) {
  if (!plan.is_downward) {
    NodeSet nodes = run_path(plan, contexts.copy(), owner, context).nodes;
    Pairs pairs = pair_join(contexts, plan.stages[0].graph.edges[0].relation, nodes, context.joins);
    return {std::move(nodes), std::move(pairs)};
  }
  // A result belongs to the one context that contains it, or that is at the right height above it.
  if (const bool is_flat = contexts.is_flat(); is_flat || plan.depth) {
    const Relation inside = {Relation::Direction::Down, is_flat ? 0 : *plan.depth, !is_flat};
    NodeSet nodes = run_path(plan, contexts.copy(), owner, context).nodes;
    Pairs pairs = pair_join(contexts, inside, nodes, context.joins);
    return {std::move(nodes), std::move(pairs)};
  }
  // Each layer is a run of its own, which stops paying when there are very many.
  constexpr std::size_t kMostLayers = 64;
  const std::vector<Selection> layers = layers_of(contexts);
  if (layers.size() > kMostLayers) {
    throw Declined();
  }
  std::vector<NodeGroups> groups;
  NodeGroups all{NodeSet(*contexts.segment), Pairs(contexts.size())};
  for (const Selection& layer : layers) {
    NodeSet flat = contexts.select(layer);
    flat.is_known_flat = true;
    groups.push_back(run_path_for_each(plan, flat, owner, context));
    all.nodes = unite(all.nodes, groups.back().nodes);
  }
  Pairs& pairs = all.by_context;
  for (std::size_t depth = 0; depth < layers.size(); ++depth) {
    const Selection places = positions_of(groups[depth].nodes.pres, all.nodes);
    expect_intact(places.size() == groups[depth].nodes.size(), "a list is out of order");
    for_each_index(layers[depth].size(), [&](std::size_t i) {
      pairs.begins[layers[depth][i]] = static_cast<std::uint32_t>(pairs.members.size());
      for (const std::uint32_t member : groups[depth].by_context[i]) {
        pairs.members.push_back(places[member]);
      }
      pairs.ends[layers[depth][i]] = static_cast<std::uint32_t>(pairs.members.size());
    });
  }
  return all;
}

}  // namespace xmlrox
