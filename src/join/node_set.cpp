#include "join/node_set.hpp"

#include <array>
#include <bit>

#include "join/lanes.hpp"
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

#ifdef __x86_64__
[[gnu::target("avx2,popcnt")]] std::uint32_t* select_marked_by_lanes(std::span<const bool> marks,
                                                                     std::uint32_t* out) {
  for (std::size_t i = 0; i < marks.size(); i += lanes::kCount) {
    const __m128i bytes = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(&marks[i]));
    const auto bits = static_cast<unsigned>(_mm_movemask_epi8(_mm_slli_epi64(bytes, 7)));
    lanes::store(out, lanes::positions_of(bits, static_cast<std::uint32_t>(i)));
    out += std::popcount(bits);
  }
  return out;
}
#endif

// Calls visit(begin, stretch of `pres`, nodes before it, pres of the nodes within its bounds).
template <typename Visit>
void for_each_stretch(std::span<const Pre> pres, const NodeSet& nodes, Visit visit) {
  std::size_t passed = 0;
  for (std::size_t begin = 0; begin < pres.size(); begin += kRankedStretch) {
    check_interrupts();
    const auto stretch = pres.subspan(begin, std::min(kRankedStretch, pres.size() - begin));
    passed = gallop(passed, nodes.size(),
                    [&](std::size_t i) { return nodes.pres[i] < stretch.front(); });
    const std::size_t end = gallop(passed, nodes.size(),
                                   [&](std::size_t i) { return nodes.pres[i] <= stretch.back(); });
    visit(begin, stretch, passed, std::span<const Pre>(nodes.pres).subspan(passed, end - passed));
  }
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
  nodes.resize(positions.size());
  nodes.copy_rows(0, *this, positions);
  nodes.is_known_flat = is_known_flat;
  return nodes;
}

void NodeSet::copy_rows(std::size_t begin, const NodeSet& from,
                        std::span<const std::uint32_t> positions) {
  const std::array sources = {from.pres.data(), from.lasts.data(), from.paths.data()};
  const std::array targets = {pres.data() + begin, lasts.data() + begin, paths.data() + begin};
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const std::uint32_t position = positions[i];
    targets[0][i] = sources[0][position];
    targets[1][i] = sources[1][position];
    targets[2][i] = sources[2][position];
  }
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

Selection select_marked(std::span<const bool> marks) {
  check_interrupts();
  Selection kept(marks.size());
  std::uint32_t* next = kept.data();
  std::size_t i = 0;
#ifdef __x86_64__
  if (lanes::are_supported()) {
    i = marks.size() / lanes::kCount * lanes::kCount;
    next = select_marked_by_lanes(marks.first(i), next);
  }
#endif
  for (; i < marks.size(); ++i) {
    *next = static_cast<std::uint32_t>(i);
    next += marks[i] ? 1 : 0;
  }
  kept.resize(static_cast<std::size_t>(next - kept.data()));
  return kept;
}

Selection complement(const Selection& selection, std::size_t size) {
  WorkArray<bool> is_left_out(size, true);
  for (const std::uint32_t position : selection) {
    is_left_out[position] = false;
  }
  return select_marked(is_left_out);
}

Selection ranks_of(std::span<const Pre> pres, const NodeSet& nodes) {
  Selection ranks(pres.size());
  for_each_stretch(pres, nodes, [&](std::size_t begin, auto probes, std::size_t passed, auto keys) {
    std::uint32_t* found = &ranks[begin];
    if (is_worth_ranking(JoinMode::Hybrid, keys.size(), probes.size(), kInsideMergeCosts)) {
      rank_among(keys, probes, found);
    } else {
      std::size_t rank = 0;
      for (std::size_t i = 0; i < probes.size(); ++i) {
        rank = gallop(rank, keys.size(), [&](std::size_t key) { return keys[key] <= probes[i]; });
        found[i] = static_cast<std::uint32_t>(rank);
      }
    }
    for (std::size_t i = 0; i < probes.size(); ++i) {
      found[i] += static_cast<std::uint32_t>(passed);
    }
  });
  return ranks;
}

Selection positions_of(std::span<const Pre> pres, const NodeSet& nodes) {
  Selection found;
  for_each_stretch(pres, nodes, [&](std::size_t, auto probes, std::size_t passed, auto keys) {
    if (is_worth_ranking(JoinMode::Hybrid, keys.size(), probes.size(), kInsideMergeCosts)) {
      found.reserve(found.size() + keys.size());
      const std::uint32_t* end = select_containing({keys.data(), keys.data(), keys.size()}, probes,
                                                   static_cast<std::uint32_t>(passed), found.end());
      found.resize(static_cast<std::size_t>(end - found.data()));
      return;
    }
    std::size_t key = 0;
    for (const Pre probe : probes) {
      key = gallop(key, keys.size(), [&](std::size_t i) { return keys[i] < probe; });
      if (key < keys.size() && keys[key] == probe) {
        found.push_back(static_cast<std::uint32_t>(passed + key));
      }
    }
  });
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
  // With no branch on the order, which the processor could not predict.
  constexpr std::size_t kStepsBetweenChecks = 1 << 14;
  while (i < left.size() && j < right.size()) {
    check_interrupts();
    for (const std::size_t end =
             size + std::min({left.size() - i, right.size() - j, kStepsBetweenChecks});
         size < end; ++size) {
      const Pre own = left.pres[i];
      const Pre other = right.pres[j];
      const Pre takes_left = 0U - static_cast<Pre>(own <= other);
      both.pres[size] = std::min(own, other);
      both.lasts[size] = (left.lasts[i] & takes_left) | (right.lasts[j] & ~takes_left);
      both.paths[size] = (left.paths[i] & takes_left) | (right.paths[j] & ~takes_left);
      i += static_cast<std::size_t>(own <= other);
      j += static_cast<std::size_t>(other <= own);
    }
  }
  const NodeSet& rest = i < left.size() ? left : right;
  const std::size_t first = i < left.size() ? i : j;
  for (const auto column : {&NodeSet::pres, &NodeSet::lasts, &NodeSet::paths}) {
    std::copy((rest.*column).begin() + first, (rest.*column).end(), (both.*column).begin() + size);
  }
  size += rest.size() - first;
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
