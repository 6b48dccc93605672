#include "join/pair_join.hpp"

#include <numeric>

#include "base/error.hpp"
#include "base/radix_sort.hpp"
#include "join/containment.hpp"
#include "join/staircase.hpp"

namespace xmlrox {
namespace {

void expect_countable(std::size_t pairs) {
  if (pairs > UINT32_MAX) {
    fail(ErrorKind::LimitExceeded, "a join of nested elements has more than 4 billion pairs");
  }
}

Pairs pair_flat_uppers(const NodeSet& uppers, const Relation& relation, const NodeSet& lowers,
                       JoinContext& context) {
  Pairs pairs(uppers.size());
  pairs.members.resize(lowers.size() + 1);
  std::uint32_t* members = pairs.members.data();
  std::uint32_t* ends = pairs.ends.data();
  std::uint32_t count = 0;
  FlatMerge(uppers, lowers, relation, context)
      .run<true>([&](std::size_t upper, std::size_t lower, bool matches) {
        members[count] = static_cast<std::uint32_t>(lower);
        count += matches ? 1 : 0;
        ends[upper] = count;
      });
  pairs.members.resize(count);
  std::uint32_t end = 0;
  for_each_index(uppers.size(), [&](std::size_t upper) {
    pairs.begins[upper] = end;
    ends[upper] = end = std::max(end, ends[upper]);
  });
  return pairs;
}

// The lowers inside a flat upper lie together, between the ranks of its ends.
Pairs pair_by_ranks(const NodeSet& uppers, bool includes_self, const NodeSet& lowers) {
  Pairs pairs;
  pairs.members = all_positions(lowers.size());
  pairs.begins = ranks_of(uppers.pres, lowers);
  pairs.ends = ranks_of(uppers.lasts, lowers);
  for_each_index(uppers.size(), [&](std::size_t i) {
    std::uint32_t& begin = pairs.begins[i];
    begin -= includes_self && begin > 0 && lowers.pres[begin - 1] == uppers.pres[i] ? 1 : 0;
    pairs.ends[i] = std::max(begin, pairs.ends[i]);  // a damaged list may be out of order
  });
  return pairs;
}

// For targets ordered by `key_at`: those whose key is in the source's range.
template <typename KeyAt, typename RangeOf>
Pairs pair_by_range(std::size_t sources, Selection members, KeyAt key_at, RangeOf range_of) {
  Pairs pairs(sources);
  pairs.members = std::move(members);
  std::size_t begin = 0;
  for_each_index(sources, [&](std::size_t source) {
    const PreRange range = range_of(source);
    const auto key = [&](std::size_t i) { return key_at(pairs.members[i]); };
    begin = gallop(begin > 0 && key(begin - 1) >= range.first ? 0 : begin, pairs.members.size(),
                   [&](std::size_t i) { return key(i) < range.first; });
    pairs.begins[source] = static_cast<std::uint32_t>(begin);
    pairs.ends[source] = static_cast<std::uint32_t>(
        gallop(begin, pairs.members.size(), [&](std::size_t i) { return key(i) <= range.last; }));
  });
  return pairs;
}

Pairs pair_vertically(const NodeSet& sources, const Relation& relation, const NodeSet& targets,
                      JoinContext& context) {
  const bool is_down = relation.is_down();
  if (is_down && sources.is_flat()) {
    return relation.is_containment() &&
                   is_worth_ranking(context.mode, sources.size(), targets.size(), kInsideMergeCosts)
               ? pair_by_ranks(sources, relation.distance == 0, targets)
               : pair_flat_uppers(sources, relation, targets, context);
  }
  if (is_down && relation.is_containment()) {
    return pair_by_range(
        sources.size(), all_positions(targets.size()),
        [&](std::uint32_t target) { return targets.pres[target]; },
        [&](std::size_t i) {
          return PreRange{sources.pres[i] + relation.distance, sources.lasts[i]};
        });
  }
  Selection uppers;
  Selection lowers;
  merge_nested(is_down ? sources : targets, is_down ? targets : sources, relation, context,
               [&](std::size_t lower, std::span<const std::uint32_t> containers) {
                 for (const std::uint32_t upper : containers) {
                   uppers.push_back(upper);
                   lowers.push_back(static_cast<std::uint32_t>(lower));
                 }
                 expect_countable(uppers.size());
               });
  return is_down ? Pairs::grouped(sources.size(), uppers, lowers)
                 : Pairs::grouped(sources.size(), lowers, uppers);
}

Pairs pair_siblings(const NodeSet& sources, bool is_later, const NodeSet& targets,
                    JoinContext& context) {
  const NodeSet parents = parents_of(sources, context);
  const Pairs own = pair_join(parents, {}, sources, context);
  Pairs others = pair_join(parents, {}, targets, context);
  Pairs pairs(sources.size());
  for_each_index(parents.size(), [&](std::size_t parent) {
    std::uint32_t cut = others.begins[parent];
    for (const std::uint32_t source : own[parent]) {
      const Pre bound = sources.pres[source] + (is_later ? 1 : 0);
      while (cut < others.ends[parent] && targets.pres[others.members[cut]] < bound) {
        ++cut;
      }
      pairs.begins[source] = is_later ? cut : others.begins[parent];
      pairs.ends[source] = is_later ? others.ends[parent] : cut;
    }
  });
  pairs.members = std::move(others.members);
  return pairs;
}

Pairs pair_beside(const NodeSet& sources, bool is_following, const NodeSet& targets) {
  const WorkArray<Pre>& keys = is_following ? targets.pres : targets.lasts;
  const auto key_at = [&](std::uint32_t target) { return keys[target]; };
  Selection members = all_positions(targets.size());
  radix_sort(std::span(members), key_at);
  return pair_by_range(sources.size(), std::move(members), key_at, [&](std::size_t i) {
    const PreRange document = sources.segment->documents().holding(sources.pres[i]).nodes;
    if (is_following) {
      return PreRange{sources.lasts[i] + 1, document.last};
    }
    return PreRange{document.first + 1, std::max(sources.pres[i], 1U) - 1};
  });
}

}  // namespace

Pairs Pairs::grouped(std::size_t source_count, std::span<const std::uint32_t> sources,
                     std::span<const std::uint32_t> targets) {
  Pairs pairs(source_count);
  for_each_index(sources.size(), [&](std::size_t i) { ++pairs.ends[sources[i]]; });
  std::exclusive_scan(pairs.ends.begin(), pairs.ends.end(), pairs.begins.begin(), 0U);
  std::copy(pairs.begins.begin(), pairs.begins.end(), pairs.ends.begin());
  pairs.members.resize(targets.size());
  for_each_index(sources.size(),
                 [&](std::size_t i) { pairs.members[pairs.ends[sources[i]]++] = targets[i]; });
  return pairs;
}

void Pairs::append(const Pairs& other, std::uint32_t first_target) {
  expect_countable(members.size() + other.members.size());
  const auto first_member = static_cast<std::uint32_t>(members.size());
  for_each_index(other.members.size(),
                 [&](std::size_t i) { members.push_back(first_target + other.members[i]); });
  for_each_index(other.size(), [&](std::size_t i) {
    begins.push_back(first_member + other.begins[i]);
    ends.push_back(first_member + other.ends[i]);
  });
}

Selection all_positions(std::size_t size) {
  Selection positions(size);
  std::iota(positions.begin(), positions.end(), 0U);
  return positions;
}

Pairs pair_join(const NodeSet& sources, const Relation& relation, const NodeSet& targets,
                JoinContext& context) {
  if (sources.empty() || targets.empty()) {
    return Pairs(sources.size());
  }
  if (relation.is_vertical()) {
    return pair_vertically(sources, relation, targets, context);
  }
  if (relation.is_sibling()) {
    return pair_siblings(sources, relation.direction == Relation::Direction::LaterSibling, targets,
                         context);
  }
  return pair_beside(sources, relation.direction == Relation::Direction::Following, targets);
}

}  // namespace xmlrox
