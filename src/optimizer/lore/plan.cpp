#include <algorithm>

#include "graph/costs.hpp"
#include "graph/value_edge.hpp"
#include "optimizer/lore/cost_model.hpp"

namespace xmlrox::lore {
namespace {

constexpr double kShareLeftByFilters = 0.5;

// Keeps a share that is divided by above zero.
constexpr double kLeastShare = 1e-12;

// Either side may skip over the other.
double merge_cost(double left, double right) {
  return std::min((left + right) * cost::kMerge,
                  std::min(left, right) * (cost::kProbe + cost::kMerge));
}

}  // namespace

void keep_cheaper(Plan candidate, std::optional<Plan>& best) {
  if (!best || candidate.cost() < best->cost()) {
    best = std::move(candidate);
  }
}

Plan::Plan(const CostModel& model) : model_(&model), edges_(model.run().edges().size()) {
  for (VertexId vertex = 0; vertex < model.run().graph().vertices.size(); ++vertex) {
    const VertexState& state = model.run().state(vertex);
    vertices_.push_back({std::min(1.0, state.size / std::max(state.total, kLeastShare)), vertex,
                         vertex, !model.step_to(vertex), !state.is_lazy(), false,
                         state.has_pending_filters});
  }
}

bool Plan::allows(EdgeId id, Access access) const {
  const Edge& edge = model_->edge(id);
  return access == Access::Extent ||
         vertices_[access == Access::Forward ? edge.from : edge.to].is_bound;
}

std::vector<Step> Plan::ways_to_take(EdgeId id) const {
  const Edge& edge = model_->edge(id);
  std::vector<Step> ways;
  if (allows(id, Access::Forward)) {
    ways.push_back({id, Access::Forward, Join::NestedLoop});
  }
  if (vertices_[edge.from].representative == vertices_[edge.to].representative &&
      edge.is_equality()) {
    return {{id, Access::Extent, Join::NestedLoop}};
  }
  ways.push_back(
      {id, allows(id, Access::Backward) ? Access::Backward : Access::Extent, Join::NestedLoop});
  if (!vertices_[edge.from].is_read || !vertices_[edge.to].is_read) {
    ways.push_back({id, Access::Extent, Join::Merge});
  }
  return ways;
}

Plan Plan::with(Step step) const {
  check_interrupts();
  Plan longer = *this;
  longer.execute(step);
  longer.steps_.push_back(step);
  if (longer.is_complete()) {
    longer.finish();
  }
  return longer;
}

Plan Plan::with_best(EdgeId edge, std::optional<Join> join) const {
  std::optional<Plan> best;
  for (const Step& step : ways_to_take(edge)) {
    if (join.value_or(step.join) == step.join) {
      keep_cheaper(with(step), best);
    }
  }
  return best ? std::move(*best) : with_best(edge);
}

Plan Plan::with_best_join(EdgeId edge, Access access) const {
  std::optional<Plan> best = with({edge, access, Join::NestedLoop});
  if (access == Access::Extent) {
    keep_cheaper(with({edge, access, Join::Merge}), best);
  }
  return std::move(best).value();
}

double Plan::rows(VertexId vertex) const {
  return vertices_[vertex].share * model_->run().state(vertex).total;
}

void Plan::execute(Step& step) {
  const Edge& written = model_->edge(step.edge);
  vertices_[written.from].is_bound = true;
  vertices_[written.to].is_bound = true;
  // A merge has the choice, and reduces the end that lies towards the outputs.
  const bool is_forward = step.join == Join::Merge ? model_->run().way_out(written.to) != step.edge
                                                   : step.access == Access::Forward;
  VertexId source = is_forward ? written.from : written.to;
  VertexId target = written.other(source);
  EdgeId id = step.edge;
  if (written.is_equality()) {
    source = vertices_[source].representative;
    target = vertices_[target].representative;
    const std::span<const EdgeId> near = model_->edges_at(source);
    const auto between = std::ranges::find_if(near, [&](EdgeId other) {
      return model_->edge(other).is_equality() && model_->edge(other).other(source) == target;
    });
    if (between == near.end()) {
      step.source.reset();
      return;
    }
    id = *between;
  }

  if (step.join == Join::Merge) {
    read(target);
  }
  edges_[id].is_executed = true;
  pull(source, id, false);
  reduce(id, source);
  const VertexId component = vertices_[source].component;
  edges_[id].is_in_tree = component != vertices_[target].component;
  for (VertexSize& vertex : vertices_) {
    vertex.component =
        vertex.component == component ? vertices_[target].component : vertex.component;
    if (written.is_equality() && vertex.representative == source) {
      vertex.representative = target;
    }
  }
  step = {step.edge, step.access, step.join, id, source, rows(target)};
}

void Plan::finish() {
  const GraphRun& run = model_->run();
  for (VertexId vertex = 0; vertex < vertices_.size(); ++vertex) {
    if (!run.state(vertex).is_dropped && !run.way_out(vertex)) {
      pull(vertex, std::nullopt, true);
      read(vertex);
    }
  }
}

void Plan::read(VertexId vertex) {
  if (!std::exchange(vertices_[vertex].is_read, true)) {
    cost_ += cost::kOperator + model_->run().state(vertex).materializing_cost();
  }
}

void Plan::pull(VertexId vertex, std::optional<EdgeId> via, bool is_final) {
  check_stack();
  bool is_done = true;
  for (const EdgeId id : model_->edges_at(vertex)) {
    is_done &= edges_[id].is_executed;
    if (id == via || !edges_[id].is_in_tree) {
      continue;
    }
    const VertexId other = model_->edge(id).other(vertex);
    pull(other, id, is_final);
    const std::optional<double> left = edges_[id].left_at.at(vertex == model_->edge(id).to ? 1 : 0);
    constexpr double kRoundingError = 1e-9;
    if (!left || share_sent(id, other) < *left * (1 - kRoundingError)) {
      reduce(id, other);
    }
  }
  const bool is_leaving_branch = is_done && via && via == model_->run().way_out(vertex);
  if (vertices_[vertex].has_filters && (is_final || is_leaving_branch)) {
    read(vertex);
    cost_ += cost::kOperator + rows(vertex) * cost::kFilter;
    vertices_[vertex].has_filters = false;
    vertices_[vertex].share *= kShareLeftByFilters;
  }
}

// What this edge took from the source had no partner across it, and so makes no difference.
double Plan::share_sent(EdgeId id, VertexId source) const {
  const double taken = edges_[id].left_at.at(source == model_->edge(id).to ? 1 : 0).value_or(1);
  return std::max(kLeastShare, model_->share_reached(id, source, vertices_[source].share / taken));
}

void Plan::reduce(EdgeId id, VertexId source) {
  const Edge edge = model_->edge(id).seen_from(source);
  const double sent = share_sent(id, source);
  const double reached = sent * model_->run().state(edge.to).total;
  const double work = edge.comparison ? value_cost(edge, reached) : structural_cost(edge, reached);
  std::optional<double>& left = edges_[id].left_at.at(edge.to == model_->edge(id).to ? 1 : 0);
  vertices_[edge.to].share *= sent / left.value_or(1);
  vertices_[edge.to].is_read = true;
  left = sent;
  cost_ += cost::kOperator + work + rows(edge.to) * cost::kScan;
}

// `reached` counts the target's nodes that have a partner, before its own tests.
double Plan::structural_cost(const Edge& edge, double reached) {
  const VertexState& to = model_->run().state(edge.to);
  read(edge.from);
  if (!to.tests.empty() && to.materializing_cost() < reached * cost::kValue) {
    read(edge.to);
  }
  const double sources = rows(edge.from);
  if (vertices_[edge.to].is_read) {
    return merge_cost(sources, rows(edge.to));
  }
  const double finding = std::min(sources * cost::kProbe, (sources + to.total) * cost::kMerge) +
                         cost::blocks_for(sources, to.total);
  return finding + reached * (to.tests.empty() ? cost::kScan : cost::kValue) +
         (edge.relation.is_down() ? 0 : merge_cost(sources, reached));
}

double Plan::value_cost(const Edge& edge, double reached) {
  const VertexState& to = model_->run().state(edge.to);
  const double sources = rows(edge.from);
  const auto keys_cost = [&](VertexId vertex) {
    return std::exchange(vertices_[vertex].has_keys, true) ? 0 : rows(vertex) * cost::kValue;
  };
  double work = sources * cost::kScan;
  if (!edge.is_equality() || vertices_[edge.from].is_read ||
      !offers_indexed_keys(model_->run().state(edge.from))) {
    read(edge.from);
    work = keys_cost(edge.from);
  }
  if (edge.is_equality() && !vertices_[edge.to].is_read) {
    vertices_[edge.to].has_keys = true;
    return work + equality_cost(sources, to, reached);
  }
  read(edge.to);
  return work + keys_cost(edge.to) + (sources + rows(edge.to)) * cost::kKeyHash;
}

}  // namespace xmlrox::lore
