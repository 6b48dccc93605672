#include "optimizer/lore/cost_model.hpp"

#include <algorithm>
#include <numeric>

#include "estimate/distribution.hpp"
#include "estimate/path_estimator.hpp"

namespace xmlrox::lore {
namespace {

ValueStatistics values_at(const VertexState& state) {
  ValueStatistics sum;
  for (const Extent& extent : state.extents) {
    SegmentSample sample(extent.segment(), std::nullopt, 1);
    add_values_of(sample, whole_paths(extent.paths()), sum);
  }
  return sum;
}

double share_related(const VertexState& from, const Relation& relation, const VertexState& to) {
  double reached = 0;
  double all = 0;
  for (std::size_t part = 0; part < to.extents.size(); ++part) {
    const Summary& summary = to.extents[part].segment().summary();
    all += static_cast<double>(nodes_on(summary, to.paths[part]));
    for (const PathShare& nodes :
         related_shares(summary, whole_paths(from.paths[part]), relation, to.paths[part])) {
      reached += nodes.share * summary.paths[nodes.path].nodes;
    }
  }
  return reached / std::max(all, 1.0);
}

}  // namespace

CostModel::CostModel(const GraphRun& run)
    : run_(run), edges_at_(run.graph().vertices.size()), steps_to_(edges_at_.size()) {
  std::map<VertexId, ValueStatistics> values;
  const auto values_of = [&](VertexId vertex) -> const ValueStatistics& {
    return values.contains(vertex) ? values[vertex] : values[vertex] = values_at(run.state(vertex));
  };
  const auto reach_of = [&](const Edge& seen) -> Reach {
    const VertexState& from = run.state(seen.from);
    const VertexState& to = run.state(seen.to);
    if (!seen.comparison) {
      const double share = share_related(from, seen.relation, to);
      const double sharing =
          seen.relation.is_down() ? 1 : from.total / std::max(share * to.total, 1.0);
      const bool is_far = !seen.relation.is_vertical() && !seen.relation.is_sibling();
      return {share, std::max(1.0, is_far ? from.total : sharing)};
    }
    if (!seen.is_equality()) {
      return {1, std::max(1.0, from.total)};
    }
    const ValueStatistics& sources = values_of(seen.from);
    const ValueStatistics& targets = values_of(seen.to);
    if (sources.values == 0 || targets.values == 0) {
      return {std::min(1.0, from.total / std::max(to.total, 1.0)), 1};
    }
    return {share_in_common(targets, sources),
            static_cast<double>(sources.values) / static_cast<double>(sources.distinct)};
  };
  for (const EdgeId id : all_steps()) {
    const Edge& written = edge(id);
    reaches_.push_back({reach_of(written), reach_of(written.seen_from(written.to))});
    edges_at_[written.from].push_back(id);
    edges_at_[written.to].push_back(id);
    // A join condition may lead back to an earlier vertex, and is then no part of its path.
    if (!written.comparison && written.from < written.to && !steps_to_[written.to]) {
      steps_to_[written.to] = id;
    }
  }
}

std::vector<EdgeId> CostModel::all_steps() const {
  std::vector<EdgeId> steps(run_.edges().size());
  std::iota(steps.begin(), steps.end(), 0);
  return steps;
}

std::vector<EdgeId> CostModel::steps_by_size() const {
  std::vector<EdgeId> steps = all_steps();
  std::ranges::stable_sort(steps, {}, [&](EdgeId id) { return extent_size(id); });
  return steps;
}

double CostModel::share_reached(EdgeId id, VertexId source, double share) const {
  const Reach& reach = reaches_[id][source == edge(id).from ? 0 : 1];
  return reach.share * chance_of_any(share, reach.fanout);
}

}  // namespace xmlrox::lore
