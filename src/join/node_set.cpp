#include "join/node_set.hpp"

#include "join/ranks.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

PreRanges ranges_within(std::span<const PreRange> ranges, PreRange bounds) {
  const auto begin = std::ranges::lower_bound(ranges, bounds.first, {}, &PreRange::last);
  const auto end = std::ranges::upper_bound(ranges, bounds.last, {}, &PreRange::first);
  if (begin >= end || bounds.first > bounds.last) {
    return {};
  }
  PreRanges within;
  within.append({begin, end});
  within[0].first = std::max(within[0].first, bounds.first);
  within.back().last = std::min(within.back().last, bounds.last);
  return within;
}

}  // namespace

NodeSet NodeSet::of(const Segment& segment, std::span<const Pre> pres) {
  NodeSet nodes(segment);
  nodes.resize(pres.size());
  for_each_index(pres.size(), [&](std::size_t i) {
    const NodeBlock& block = segment.nodes().block(pres[i]);
    nodes.pres[i] = pres[i];
    nodes.lasts[i] = block.last(pres[i]);
    nodes.paths[i] = block.path(pres[i]);
  });
  return nodes;
}

void NodeSet::resize(std::size_t size) {
  pres.resize(size);
  lasts.resize(size);
  paths.resize(size);
}

void NodeSet::append(const NodeSet& later) {
  pres.append(later.pres);
  lasts.append(later.lasts);
  paths.append(later.paths);
  is_known_flat = false;
}

NodeSet NodeSet::copy() const {
  NodeSet nodes(*segment);
  nodes.pres = pres.copy();
  nodes.lasts = lasts.copy();
  nodes.paths = paths.copy();
  nodes.is_known_flat = is_known_flat;
  return nodes;
}

NodeSet NodeSet::select(std::span<const std::uint32_t> positions) const {
  check_interrupts();
  NodeSet nodes(*segment);
  nodes.pres = gather(pres, positions);
  nodes.lasts = gather(lasts, positions);
  nodes.paths = gather(paths, positions);
  nodes.is_known_flat = is_known_flat;
  return nodes;
}

bool NodeSet::is_flat() const {
  if (!is_known_flat) {
    std::size_t i = 1;
    while (i < size() && pres[i] > lasts[i - 1]) {
      ++i;
    }
    is_known_flat = i >= size();
  }
  return is_known_flat;
}

std::size_t total_size(const NodeTable& table) {
  std::size_t size = 0;
  for (const NodeSet& part : table) {
    size += part.size();
  }
  return size;
}

Selection complement(const Selection& selection, std::size_t size) {
  WorkArray<bool> is_left_out(size, true);
  for (const std::uint32_t position : selection) {
    is_left_out[position] = false;
  }
  return select_where(size, [&](std::size_t i) { return is_left_out[i]; });
}

Selection ranks_of(std::span<const Pre> pres, const NodeSet& nodes) {
  Selection ranks(pres.size());
  Ranker ranker;
  std::size_t passed = 0;
  const auto rank_from = [&](std::size_t first, Pre pre) {
    return gallop(first, nodes.size(), [&](std::size_t i) { return nodes.pres[i] <= pre; });
  };
  for (std::size_t begin = 0; begin < pres.size(); begin += kRankedStretch) {
    check_interrupts();
    const auto probes = pres.subspan(begin, std::min(kRankedStretch, pres.size() - begin));
    passed = rank_from(passed, probes.front());
    const std::span keys(nodes.pres.data() + passed, rank_from(passed, probes.back()) - passed);
    const std::uint32_t* found = is_worth_ranking(JoinMode::Hybrid, keys.size(), probes.size(),
                                                  probes.back() - probes.front())
                                     ? ranker.rank(keys, probes)
                                     : nullptr;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      ranks[begin + i] = static_cast<std::uint32_t>(
          found != nullptr ? passed + found[i] : passed = rank_from(passed, probes[i]));
    }
  }
  return ranks;
}

Selection positions_of(std::span<const Pre> pres, const NodeSet& nodes) {
  Selection found = nodes.empty() ? Selection() : ranks_of(pres, nodes);
  std::size_t count = 0;
  for_each_index(found.size(), [&](std::size_t i) {
    const std::uint32_t position = std::max(found[i], 1U) - 1;
    found[count] = position;
    count += nodes.pres[position] == pres[i] ? 1 : 0;
  });
  found.resize(count);
  return found;
}

Selection spread_positions(std::size_t size, std::size_t count, std::uint32_t seed) {
  count = std::min(count, size);
  Selection positions(count);
  // One from each stride, at a varying offset so that periodic data is not hit in step.
  std::uint64_t state = seed;
  for (std::size_t i = 0; i < count; ++i) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    const std::size_t begin = i * size / count;
    positions[i] =
        static_cast<std::uint32_t>(begin + (state >> 33) % ((i + 1) * size / count - begin));
  }
  return positions;
}

NodeSet unite(const NodeSet& left, const NodeSet& right) {
  NodeSet both(*left.segment);
  both.resize(left.size() + right.size());
  std::size_t i = 0;
  std::size_t j = 0;
  std::size_t size = 0;
  for (; i < left.size() || j < right.size(); ++size) {
    check_interrupts();
    const bool takes_left = j == right.size() || (i < left.size() && left.pres[i] <= right.pres[j]);
    const NodeSet& from = takes_left ? left : right;
    const std::size_t position = takes_left ? i++ : j++;
    both.pres[size] = from.pres[position];
    both.lasts[size] = from.lasts[position];
    both.paths[size] = from.paths[position];
    j += takes_left && j < right.size() && right.pres[j] == both.pres[size] ? 1 : 0;
  }
  both.resize(size);
  return both;
}

NodeSet unite_all(std::vector<NodeSet> sets) {
  for (std::size_t stride = 1; stride < sets.size(); stride *= 2) {
    for (std::size_t i = 0; i + stride < sets.size(); i += 2 * stride) {
      NodeSet other = std::move(sets[i + stride]);
      if (!other.empty()) {
        sets[i] = sets[i].empty() ? std::move(other) : unite(sets[i], other);
      }
    }
  }
  return std::move(sets.front());
}

PreRanges intersect_ranges(std::span<const PreRange> left, std::span<const PreRange> right) {
  if (left.size() == 1 || right.size() == 1) {
    return left.size() == 1 ? ranges_within(right, left[0]) : ranges_within(left, right[0]);
  }
  PreRanges common;
  std::size_t i = 0;
  std::size_t j = 0;
  while (i < left.size() && j < right.size()) {
    const PreRange overlap = {std::max(left[i].first, right[j].first),
                              std::min(left[i].last, right[j].last)};
    if (overlap.first <= overlap.last) {
      common.push_back(overlap);
    }
    ++(left[i].last < right[j].last ? i : j);
  }
  return common;
}

}  // namespace xmlrox
