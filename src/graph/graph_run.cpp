#include "graph/graph_run.hpp"

#include <algorithm>
#include <numeric>

#include "graph/costs.hpp"
#include "graph/operation.hpp"
#include "graph/value_edge.hpp"
#include "join/staircase.hpp"

namespace xmlrox {

GraphRun::GraphRun(const JoinGraph& graph, std::span<const GraphOwner> owners, RunContext& context)
    : graph_(graph),
      owners_(owners),
      context_(context),
      states_(graph.vertices.size()),
      ways_out_(graph.vertices.size()),
      components_(graph.vertices.size()) {
  std::iota(components_.begin(), components_.end(), 0);
  representatives_ = components_;
  for (VertexId vertex = 0; vertex < states_.size(); ++vertex) {
    states_[vertex].has_pending_filters = !graph.vertices[vertex].filters.empty();
    outputs_ += graph.vertices[vertex].is_output ? 1 : 0;
  }
  edges_.reserve(graph.edges.size());
  for (const Edge& edge : graph.edges) {
    edges_.push_back({edge, false, false, {}});
  }
}

void GraphRun::give(VertexId vertex, NodeTable nodes) {
  states_[vertex].nodes = std::move(nodes);
}

void GraphRun::start_at_documents(VertexId vertex) {
  documents_ = vertex;
}

void GraphRun::add_test(VertexId vertex, ValueTest test) {
  std::vector<ValueTest>& tests = states_[vertex].tests;
  if (std::ranges::none_of(tests, [&](ValueTest& earlier) { return earlier.narrow(test); })) {
    tests.push_back(std::move(test));
  }
}

void GraphRun::restrict_to(VertexId vertex, Windows windows) {
  window_ = {vertex, std::move(windows)};
}

std::optional<std::uint64_t> GraphRun::count_from_summary() const {
  if (is_empty_) {
    return 0;
  }
  const auto state = std::find_if(states_.begin(), states_.end(),
                                  [](const VertexState& other) { return !other.is_dropped; });
  if (!edges_.empty() || outputs_ != 1 || !state->is_lazy() || !state->tests.empty() ||
      state->has_pending_filters ||
      !std::all_of(state->extents.begin(), state->extents.end(),
                   [](const Extent& extent) { return extent.is_whole(); })) {
    return std::nullopt;
  }
  return static_cast<std::uint64_t>(state->total);
}

void GraphRun::run() {
  Recording recording(context_, "Run", [&] { return describe(graph_).text; });
  const double sampled_before = context_.sampling_milliseconds;
  reduce_all();
  const double sampling = context_.sampling_milliseconds - sampled_before;
  recording.add_time("Sampling Time", sampling);
  recording.add_time("Execution Time", recording.milliseconds() - sampling);
}

void GraphRun::reduce_all() {
  join_twigs();
  if (!is_empty_ && !edges_.empty()) {
    context_.order(*this);
    execute_as_written();
  }
  // Each pull is one pass of Yannakakis' algorithm; what is up to date costs nothing.
  if (last_reduced_ && outputs_ > 1) {
    pull(*last_reduced_, std::nullopt, true);
  }
  for (VertexId vertex = 0; vertex < states_.size() && !is_empty_; ++vertex) {
    if (!states_[vertex].is_dropped && !ways_out_[vertex]) {
      pull(vertex, std::nullopt, true);
      materialize(vertex);
    }
  }
}

NodeTable GraphRun::take(VertexId vertex) {
  if (!is_empty_) {
    return std::move(states_[vertex].table());
  }
  NodeTable nothing;
  for (const ScopePart& part : owner_of(vertex).parts) {
    nothing.emplace_back(*part.segment);
  }
  return nothing;
}

bool GraphRun::is_pending(EdgeId id) const {
  const RunEdge& edge = edges_[id];
  return !edge.is_executed && !is_empty_ &&
         (!edge.is_equality() ||
          (representatives_[edge.from] == edge.from && representatives_[edge.to] == edge.to));
}

std::size_t GraphRun::pending_edges_at(VertexId vertex) const {
  std::size_t count = 0;
  for (EdgeId id = 0; id < edges_.size(); ++id) {
    count += edges_[id].touches(vertex) && is_pending(id) ? 1 : 0;
  }
  return count;
}

void GraphRun::execute_as_written() {
  for (const RunEdge& written : edges_) {
    VertexId from = written.from;
    VertexId to = written.to;
    if (written.is_equality()) {
      from = representatives_[from];
      to = representatives_[to];
    }
    const bool is_turned = written.comparison && states_[to].size < states_[from].size;
    for (EdgeId id = 0; id < edges_.size() && from != to; ++id) {
      const RunEdge& edge = edges_[id];
      const bool stands_for_it = written.is_equality()
                                     ? edge.is_equality() && edge.touches(from) && edge.touches(to)
                                     : &edge == &written;
      if (stands_for_it && is_pending(id)) {
        execute(id, is_turned ? to : from);
      }
    }
  }
}

void GraphRun::execute(EdgeId id, VertexId source, std::optional<double> estimated_rows) {
  RunEdge& edge = edges_[id];
  const VertexId target = edge.other(source);
  edge.is_executed = true;
  pull(source, id, false);
  reduce(id, source, estimated_rows);
  if (components_[source] != components_[target]) {
    edge.is_in_tree = true;
    std::replace(components_.begin(), components_.end(), VertexId{components_[source]},
                 VertexId{components_[target]});
  }
  if (edge.is_equality()) {
    std::replace(representatives_.begin(), representatives_.end(), source, target);
  }
  last_reduced_ = target;
}

void GraphRun::refresh(VertexId vertex) {
  pull(vertex, std::nullopt, false);
}

void GraphRun::pull(VertexId vertex, std::optional<EdgeId> via, bool is_final) {
  check_stack();
  for (EdgeId id = 0; id < edges_.size() && !is_empty_; ++id) {
    const RunEdge& edge = edges_[id];
    if (id == via || !edge.is_in_tree || !edge.touches(vertex)) {
      continue;
    }
    const VertexId other = edge.other(vertex);
    pull(other, id, is_final);
    if (edge.applied_versions.at(other == edge.from ? 0 : 1) != states_[other].version) {
      reduce(id, other, std::nullopt);
    }
  }
  if (is_final || is_ready_for_filters(vertex, via)) {
    apply_filters(vertex);
  }
}

// Filters cost more than joins, so they wait until a vertex's own branches have thinned it out.
bool GraphRun::is_ready_for_filters(VertexId vertex, std::optional<EdgeId> via) const {
  if (ways_out_[vertex]) {
    return via == ways_out_[vertex] && pending_edges_at(vertex) == 0;
  }
  for (EdgeId id = 0; id < edges_.size(); ++id) {
    if (edges_[id].touches(vertex) && ways_out_[edges_[id].other(vertex)] == id &&
        !edges_[id].is_in_tree) {
      return false;
    }
  }
  return outputs_ > 1;
}

void GraphRun::apply_filters(VertexId vertex) {
  VertexState& state = states_[vertex];
  if (is_empty_ || !std::exchange(state.has_pending_filters, false)) {
    return;
  }
  const auto& filters = graph_.vertices[vertex].filters;
  const double stretch_nodes = context_.settings.uses_cost_thresholds ? kStretchNodes : 8;
  if (state.is_lazy() && state.size > 2 * stretch_nodes && state.unindexed_conditions.empty() &&
      std::ranges::all_of(filters, [](const Expr* filter) { return filter->facts.is_local; })) {
    filter_while_reading(vertex, stretch_nodes);
    return;
  }
  materialize(vertex);
  const Vertex& own = graph_.vertices[vertex];
  GraphExpressions& expressions = *owner_of(vertex).expressions;
  for (const ValueCondition* condition : state.unindexed_conditions) {
    filter(
        vertex, [&] { return describe(own, *condition); },
        [&](const NodeSet& nodes) { return expressions.select(*condition, nodes); });
  }
  for (const Expr* predicate : filters) {
    filter(
        vertex, [&] { return own.name + "[" + sketch(*predicate) + "]"; },
        [&](const NodeSet& nodes) { return expressions.select(*predicate, nodes); });
  }
}

void GraphRun::filter(VertexId vertex, Callback<std::string()> text,
                      Callback<Selection(const NodeSet&)> select) {
  VertexState& state = states_[vertex];
  Operation operation(*this, vertex, "Filter", text);
  operation.count("Input Rows", state.size);
  for (std::size_t part = 0; part < state.table().size(); ++part) {
    state.keep(part, select(state.table()[part]));
  }
  operation.finish();
}

void GraphRun::filter_while_reading(VertexId id, double stretch_nodes) {
  const Vertex& vertex = graph_.vertices[id];
  Operation operation(*this, id, "Filter", [&] {
    std::string text = vertex.name;
    for (const auto& filter : vertex.filters) {
      text += "[" + sketch(*filter) + "]";
    }
    return text;
  });
  operation.count("Input Rows", states_[id].size);
  const auto sieve = [&](NodeSet nodes) {
    for (const auto& filter : vertex.filters) {
      nodes = nodes.select(owner_of(id).expressions->select(*filter, nodes));
    }
    return nodes;
  };
  operation.say("Method", states_[id].read(context_.joins, sieve, stretch_nodes));
  operation.finish();
}

void GraphRun::materialize(VertexId vertex) {
  VertexState& state = states_[vertex];
  if (state.is_lazy() || !state.tests.empty()) {
    Operation operation(*this, vertex, "Read", [&] { return graph_.vertices[vertex].name; });
    const double estimate = state.size;
    operation.say("Method", state.materialize(context_.joins));
    operation.count("Estimated Rows", estimate);
    operation.finish();
  }
}

void GraphRun::narrow(VertexId vertex, std::span<const Selection> selections) {
  for (std::size_t part = 0; part < selections.size(); ++part) {
    states_[vertex].keep(part, selections[part]);
  }
  notice_emptiness(vertex);
}

void GraphRun::reduce(EdgeId id, VertexId source, std::optional<double> estimated_rows) {
  RunEdge& stored = edges_[id];
  const Edge edge = stored.seen_from(source);
  VertexState& from = states_[source];
  VertexState& to = states_[edge.to];
  if (!is_empty_ && !(edge.is_equality() && offers_indexed_keys(from))) {
    materialize(source);
  }
  // A selective test is cheaper to look up than to apply to what the join finds.
  const double reached = edge.comparison ? from.size : to.total * from.size / from.total;
  if (!is_empty_ &&
      (!to.is_lazy() || (!to.tests.empty() && to.materializing_cost() < reached * cost::kValue))) {
    materialize(edge.to);
  }
  if (is_empty_) {
    return;
  }

  const std::size_t side = source == stored.from ? 0 : 1;
  std::optional<std::uint32_t>& reverse = stored.applied_versions.at(1 - side);
  const bool was_reverse_applied = reverse == to.version;
  Operation operation(*this, edge.to, "Join", [&] { return describe(graph_, edge); });
  const char* method = edge.comparison ? reduce_by_value(from, *edge.comparison, to, context_.joins)
                                       : reduce_by_structure(edge);
  operation.say("Method", method);
  operation.count("Input Rows", from.size);
  if (estimated_rows) {
    operation.count("Estimated Rows", *estimated_rows);
  }
  operation.finish();
  stored.applied_versions.at(side) = from.version;
  // What this took from the target had no partner in the source.
  if (was_reverse_applied) {
    reverse = to.version;
  }
}

const char* GraphRun::reduce_by_structure(const Edge& edge) {
  const VertexState& from = states_[edge.from];
  VertexState& to = states_[edge.to];
  // Each lower path is matched with an upper one. If those never nest, that proves the distance.
  const auto relation_in = [&](std::size_t part) {
    const PathSet& uppers = (edge.relation.is_down() ? from : to).paths[part];
    return edge.relation.is_vertical() && are_flat(from.table()[part].segment->summary(), uppers)
               ? edge.relation.as_inclusive_containment()
               : edge.relation;
  };
  if (!to.is_lazy()) {
    for (std::size_t part = 0; part < to.table().size(); ++part) {
      to.keep(part,
              semi_join(from.table()[part], relation_in(part), to.table()[part], context_.joins));
    }
    return "staircase in memory";
  }
  NodeTable found;
  for (std::size_t part = 0; part < to.extents.size(); ++part) {
    found.push_back(semi_join(from.table()[part], from.paths[part], relation_in(part),
                              to.extents[part], context_.joins));
  }
  to.assign(std::move(found));
  return "staircase on storage";
}

void GraphRun::notice_emptiness(VertexId vertex) {
  is_empty_ |= !states_[vertex].is_lazy() && states_[vertex].size == 0;
}

}  // namespace xmlrox
