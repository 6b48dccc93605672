#include "optimizer/rox_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "graph/costs.hpp"
#include "graph/value_edge.hpp"
#include "join/staircase.hpp"
#include "join/value_join.hpp"

namespace xmlrox {
namespace {

// Fixed, so that the same query on the same data always gets the same plan.
constexpr std::uint32_t kSampleSeed = 0x9E3779B9;

// Against reading the nodes alone: their values lie in further blocks, and must be sought there.
constexpr double kReadingValues = 3;

bool has_cheap_keys(const VertexState& state) {
  return !state.keys.empty() || offers_indexed_keys(state);
}

// Keeps an evenly spread share, so that a cut-off favours no part of the input.
NodeTable thinned(const NodeTable& table, double share) {
  NodeTable kept;
  for (const NodeSet& nodes : table) {
    const double count = std::ceil(static_cast<double>(nodes.size()) * std::min(share, 1.0));
    kept.push_back(
        nodes.select(spread_positions(nodes.size(), static_cast<std::size_t>(count), kSampleSeed)));
  }
  return kept;
}

double size_of(const NodeTable& table) {
  return static_cast<double>(total_size(table));
}

// Half a hit stands for none, since a sample cannot show that there is nothing.
double extrapolated(double hits, double drawn, double rows) {
  return std::max(hits, 0.5) * rows / std::max(drawn, 1.0);
}

Selection select_keys(const Keys& keys, const Keys& wanted) {
  const std::uint32_t last = wanted.empty() ? 0 : wanted.back();
  return select_where(keys.size(), [&](std::size_t i) {
    return keys[i] <= last && std::binary_search(wanted.begin(), wanted.end(), keys[i]);
  });
}

// Counts the nodes of one part that have one of some keys, and keeps a few.
class KeyMatcher {
 public:
  KeyMatcher(const VertexState& target, const Keys& wanted, std::size_t cutoff, bool needs_nodes)
      : target_(target), wanted_(wanted), cutoff_(cutoff), needs_nodes_(needs_nodes) {}

  NodeSet match(std::size_t part) {
    const Extent& extent = target_.extents[part];
    if (!target_.keys.empty()) {
      return match_in(target_.table()[part], target_.keys[part]);
    }
    if (!has_indexed_keys(extent)) {
      const NodeSet nodes = target_.tested(target_.is_lazy() ? extent.scan(unrecorded_)
                                                             : target_.table()[part].copy());
      return match_in(nodes, keys_of(nodes));
    }
    std::vector<NodeSet> found;
    found.emplace_back(extent.segment());
    for (const ListSlice& slice : extent.slices()) {
      found.push_back(match_in_index(part, slice));
    }
    return unite_all(std::move(found));
  }

  double hits = 0;
  Keys keys;

 private:
  NodeSet match_in(const NodeSet& nodes, const Keys& node_keys) {
    Selection found = select_keys(node_keys, wanted_);
    hits += static_cast<double>(found.size());
    found = gather(found, spread_positions(found.size(), cutoff_, kSampleSeed));
    keys.append(gather(node_keys, found));
    return nodes.select(found);
  }

  NodeSet match_in_index(std::size_t part, const ListSlice& slice) {
    const Extent& extent = target_.extents[part];
    const IndexHits all = probe_index(extent.segment(), slice.list, wanted_, unrecorded_);
    IndexHits some = gather(all, spread_positions(all.size(), cutoff_, kSampleSeed));
    if (!needs_nodes_ && offers_indexed_keys(target_)) {
      hits += static_cast<double>(all.size()) * share_of_index(extent);
      for (const IndexHit hit : some) {
        keys.push_back(hit.key);
      }
      return NodeSet(extent.segment());
    }
    const auto drawn = static_cast<double>(some.size());
    const KeyedNodes found = nodes_of_hits(extent, slice, std::move(some), unrecorded_);
    const NodeSet nodes = target_.tested(
        target_.is_lazy()
            ? found.nodes.copy()
            : target_.table()[part].select(positions_of(found.nodes.pres, target_.table()[part])));
    keys.append(gather(found.keys, positions_of(nodes.pres, found.nodes)));
    hits += static_cast<double>(all.size() * nodes.size()) / std::max(drawn, 1.0);
    return nodes.copy();
  }

  const VertexState& target_;
  const Keys& wanted_;
  std::size_t cutoff_;
  bool needs_nodes_;
  JoinContext unrecorded_;
};

}  // namespace

std::optional<double> Sampler::cost_of(const Edge& edge) const {
  const VertexState& from = run_.state(edge.from);
  const VertexState& to = run_.state(edge.to);
  const auto size = static_cast<double>(size_);
  const auto parts = static_cast<double>(from.extents.size() + to.extents.size());
  const double fixed = parts * cost::kOperator + size * cost::kKeyProbe;
  const auto reading = [&](const VertexState& state) {
    const double blocks = state.is_lazy() ? cost::blocks_for(size, state.total) : 0;
    return state.tests.empty() ? blocks : kReadingValues * blocks;
  };
  if (!edge.comparison) {
    return edge.relation.is_vertical() ? std::optional(fixed + reading(from) + reading(to))
                                       : std::nullopt;
  }
  if (!edge.is_equality()) {
    return std::nullopt;
  }
  double sum = fixed + (has_cheap_keys(from) ? 0 : 3 * cost::blocks_for(size, from.total));
  for (const VertexState* state : {&from, &to}) {
    sum += state->keys.empty() ? 0 : state->size * cost::kScan;
  }
  for (const Extent& extent : to.extents) {
    sum += to.keys.empty() && !has_indexed_keys(extent) ? extent.size() * cost::kValue : 0;
  }
  const bool reads_nodes = to.keys.empty() && (needs_nodes(edge.to) || !offers_indexed_keys(to));
  return sum + (reads_nodes ? cost::blocks_for(size, to.total) : 0);
}

Sample Sampler::draw(const Edge& edge) const {
  const VertexState& state = run_.state(edge.from);
  // Keys are hashes, so the lowest are a random sample of the values. Unlike a sample of nodes it
  // is not drawn to frequent values, and its partners lie together in the other index.
  if (edge.is_equality() && has_cheap_keys(state)) {
    const double share = std::min(1.0, static_cast<double>(size_) / std::max(state.size, 1.0));
    Keys keys = keys_up_to(state, static_cast<std::uint32_t>(share * UINT32_MAX));
    const double rows = std::max(static_cast<double>(keys.size()), 1.0) / share;
    return {std::nullopt, std::move(keys), rows};
  }
  auto [nodes, rows] = state.sample(size_, kSampleSeed);
  return {std::move(nodes), std::nullopt, rows};
}

Sample Sampler::follow(const Sample& sample, const Edge& edge, std::size_t cutoff) const {
  check_interrupts();
  return edge.comparison ? follow_equality(sample, edge, cutoff)
                         : follow_structure(sample, edge, cutoff);
}

bool Sampler::needs_nodes(VertexId vertex) const {
  for (EdgeId id = 0; id < run_.edges().size(); ++id) {
    if (run_.edges()[id].touches(vertex) && !run_.edges()[id].comparison && run_.is_pending(id)) {
      return true;
    }
  }
  return false;
}

Sample Sampler::follow_structure(const Sample& sample, const Edge& edge, std::size_t cutoff) const {
  const VertexState& from = run_.state(edge.from);
  const VertexState& to = run_.state(edge.to);
  const auto limit = static_cast<double>(cutoff);
  const double fanout = edge.relation.is_down() ? to.total / std::max(from.total, 1.0) : 1;
  const NodeTable& all_sources = sample.nodes.value();
  JoinContext unrecorded;
  NodeTable found;

  // Even one source would pass the cut-off, so the targets are sampled too.
  if (fanout > limit) {
    const auto [targets, target_rows] = to.sample(cutoff, kSampleSeed);
    for (std::size_t part = 0; part < targets.size(); ++part) {
      found.push_back(targets[part].select(
          semi_join(all_sources[part], edge.relation, targets[part], unrecorded)));
    }
    const double reached = extrapolated(size_of(found), size_of(targets), target_rows);
    return {std::move(found), std::nullopt,
            extrapolated(reached, size_of(all_sources), sample.rows)};
  }

  const NodeTable sources =
      thinned(all_sources, limit / std::max(fanout * size_of(all_sources), 1.0));
  for (std::size_t part = 0; part < sources.size(); ++part) {
    found.push_back(
        to.tested(to.is_lazy() ? semi_join(sources[part], from.paths[part], edge.relation,
                                           to.extents[part], unrecorded)
                               : to.table()[part].select(semi_join(sources[part], edge.relation,
                                                                   to.table()[part], unrecorded))));
  }
  return {thinned(found, limit / std::max(size_of(found), 1.0)), std::nullopt,
          extrapolated(size_of(found), size_of(sources), sample.rows)};
}

Sample Sampler::follow_equality(const Sample& sample, const Edge& edge, std::size_t cutoff) const {
  Keys wanted = sample.keys ? sample.keys->copy() : Keys();
  for (std::size_t part = 0; !sample.keys && part < sample.nodes.value().size(); ++part) {
    wanted.append(keys_of(sample.nodes.value()[part]));
  }
  const auto drawn = static_cast<double>(wanted.size());
  sort_distinct(wanted);

  const VertexState& to = run_.state(edge.to);
  const bool keeps_nodes = needs_nodes(edge.to);
  KeyMatcher matcher(to, wanted, cutoff, keeps_nodes);
  NodeTable found;
  for (std::size_t part = 0; part < to.extents.size(); ++part) {
    found.push_back(matcher.match(part));
  }
  return {keeps_nodes ? std::optional(std::move(found)) : std::nullopt, std::move(matcher.keys),
          extrapolated(matcher.hits, drawn, sample.rows)};
}

}  // namespace xmlrox
