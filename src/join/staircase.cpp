#include "join/staircase.hpp"

#include "join/containment.hpp"

namespace xmlrox {
namespace {

using Direction = Relation::Direction;

// The staircase's pruning: a node inside another adds nothing to the region below them.
PreRanges regions_below(const NodeSet& uppers, bool includes_self) {
  PreRanges regions(uppers.size() + 1);
  std::size_t count = 0;
  if (includes_self && uppers.is_known_flat) {
    std::transform(uppers.pres.begin(), uppers.pres.end(), uppers.lasts.begin(), regions.begin(),
                   [](Pre pre, Pre last) {
                     return PreRange{pre, last};
                   });
    regions.pop_back();
    return regions;
  }
  Pre covered = 0;
  for_each_index(uppers.size(), [&](std::size_t i) {
    const PreRange region = {uppers.pres[i] + (includes_self ? 0 : 1), uppers.lasts[i]};
    regions[count] = region;
    const bool is_new = region.first >= covered && region.first <= region.last;
    count += is_new ? 1 : 0;
    covered = is_new ? region.last + 1 : covered;
  });
  regions.resize(count);
  return regions;
}

// One region for each document: after the source that ends first, or before the one that begins
// last. The region before still holds that source's ancestors.
PreRanges regions_beside(const NodeSet& sources, Direction direction) {
  PreRanges regions;
  for (std::size_t begin = 0; begin < sources.size();) {
    check_interrupts();
    const PreRange document = sources.segment->documents().holding(sources.pres[begin]).nodes;
    const std::size_t end = gallop(begin + 1, sources.size(),
                                   [&](std::size_t i) { return sources.pres[i] <= document.last; });
    if (direction == Direction::Following) {
      Pre first_end = sources.lasts[begin];
      for (std::size_t i = begin + 1; i < end && sources.pres[i] <= first_end; ++i) {
        first_end = sources.lasts[i];
      }
      if (first_end < document.last) {
        regions.push_back({first_end + 1, document.last});
      }
    } else if (sources.pres[end - 1] > document.first) {
      regions.push_back({document.first, sources.pres[end - 1] - 1});
    }
    begin = end;
  }
  return regions;
}

// The targets that lie wholly inside a region.
Selection select_inside(const PreRanges& regions, const NodeSet& targets, JoinContext& context) {
  Skipper in_targets(context, kSkipInArray);
  Selection kept(targets.size() + 1);
  std::size_t count = 0;
  std::size_t target = 0;
  for_each_index(regions.size(), [&](std::size_t r) {
    const PreRange region = regions[r];
    target = in_targets.advance(target, targets.size(),
                                [&](std::size_t i) { return targets.pres[i] < region.first; });
    for (; target < targets.size() && targets.pres[target] <= region.last; ++target) {
      kept[count] = static_cast<std::uint32_t>(target);
      count += targets.lasts[target] <= region.last ? 1 : 0;
    }
  });
  kept.resize(count);
  return kept;
}

Selection select_lowers(const NodeSet& uppers, const Relation& relation, const NodeSet& lowers,
                        JoinContext& context) {
  Selection kept(lowers.size() + 1);
  std::size_t count = 0;
  if (uppers.is_flat()) {
    std::uint32_t* positions = kept.data();
    const auto visit = [&](std::size_t /*upper*/, std::size_t lower, bool matches) {
      positions[count] = static_cast<std::uint32_t>(lower);
      count += matches ? 1 : 0;
    };
    FlatMerge merge(uppers, lowers, relation, context);
    if (relation.is_inclusive_containment()) {
      merge.run<true>(visit, kInsideMergeCosts, [&](FlatMerge::Stretch stretch) {
        const auto first = static_cast<std::uint32_t>(stretch.first_lower);
        count = static_cast<std::size_t>(
            select_contained(stretch.lowers, stretch.uppers, first, positions + count) - positions);
      });
    } else {
      merge.run<true>(visit);
    }
  } else if (relation.is_containment()) {
    return select_inside(regions_below(uppers, relation.distance == 0), lowers, context);
  } else {
    merge_nested(uppers, lowers, relation, context, [&](std::size_t lower, auto /*containers*/) {
      kept[count++] = static_cast<std::uint32_t>(lower);
    });
  }
  kept.resize(count);
  return kept;
}

Selection select_uppers(const NodeSet& lowers, const Relation& relation, const NodeSet& uppers,
                        JoinContext& context) {
  if (uppers.is_flat()) {
    Selection kept(uppers.size() + 1);
    std::uint32_t* next = kept.data();
    std::size_t unseen = 0;
    const auto visit = [&](std::size_t upper, std::size_t /*lower*/, bool matches) {
      const auto is_new = static_cast<std::size_t>(both(matches, upper >= unseen));
      *next = static_cast<std::uint32_t>(upper);
      next += is_new;
      unseen = std::max(unseen, is_new * (upper + 1));
    };
    FlatMerge merge(uppers, lowers, relation, context);
    if (relation.is_inclusive_containment()) {
      merge.run<false>(visit, kInsideMergeCosts, [&](FlatMerge::Stretch stretch) {
        next = select_containing(stretch.uppers, stretch.lowers,
                                 static_cast<std::uint32_t>(stretch.first_upper), next);
      });
    } else {
      merge.run<false>(visit);
    }
    kept.resize(static_cast<std::size_t>(next - kept.data()));
    return kept;
  }
  // An upper contains a lower if it contains the first one after its start.
  if (relation.is_containment() && relation.distance == 1 &&
      is_worth_ranking(context.mode, lowers.size(), uppers.size())) {
    const Selection ranks = ranks_of(uppers.pres, lowers);
    return select_where(uppers.size(), [&](std::size_t i) {
      return ranks[i] < lowers.size() && lowers.pres[ranks[i]] <= uppers.lasts[i];
    });
  }
  WorkArray<bool> is_kept(uppers.size(), false);
  merge_nested(uppers, lowers, relation, context, [&](std::size_t /*lower*/, auto containers) {
    // What lies above a kept container was kept with it.
    for (auto upper = containers.rbegin(); upper != containers.rend() && !is_kept[*upper];
         ++upper) {
      is_kept[*upper] = true;
    }
  });
  return select_marked(is_kept);
}

// Each family is pruned to its first source, or its last.
Selection select_siblings(const NodeSet& sources, const NodeSet& parents, Direction direction,
                          const NodeSet& targets, JoinContext& context) {
  // Flipping every bit turns the order round, so both directions look for a least source.
  const Pre flip = direction == Direction::LaterSibling ? 0 : kNoPre;
  WorkArray<Pre> least_sources(parents.size(), kNoPre);
  Pre* least = least_sources.data();
  const Pre* pres = sources.pres.data();
  merge_children(parents, sources, context, [&](std::size_t parent, std::size_t i, bool matches) {
    least[parent] = std::min(least[parent], (pres[i] ^ flip) | (static_cast<Pre>(matches) - 1));
  });
  Selection kept(targets.size() + 1);
  std::uint32_t* next = kept.data();
  pres = targets.pres.data();
  merge_children(parents, targets, context, [&](std::size_t parent, std::size_t i, bool matches) {
    *next = static_cast<std::uint32_t>(i);
    next += both(matches, (pres[i] ^ flip) > least[parent]) ? 1 : 0;
  });
  kept.resize(static_cast<std::size_t>(next - kept.data()));
  return kept;
}

// For parents that do not nest and hold no source but their children: in each, the region after
// its first source, or before its last.
PreRanges regions_of_siblings(const NodeSet& sources, const NodeSet& parents, Direction direction) {
  const bool is_later = direction == Direction::LaterSibling;
  const Selection ranks = ranks_of(is_later ? parents.pres : parents.lasts, sources);
  PreRanges regions(parents.size() + 1);
  std::size_t count = 0;
  for_each_index(parents.size(), [&](std::size_t i) {
    const std::size_t source =
        is_later ? std::min<std::size_t>(ranks[i], sources.size() - 1) : std::max(ranks[i], 1U) - 1;
    const Pre pre = sources.pres[source];
    const PreRange region = is_later ? PreRange{sources.lasts[source] + 1, parents.lasts[i]}
                                     : PreRange{parents.pres[i] + 1, pre - 1};
    regions[count] = region;
    count += both(both(parents.pres[i] < pre, pre <= parents.lasts[i]), region.first <= region.last)
                 ? 1
                 : 0;
  });
  regions.resize(count);
  return regions;
}

// The parents, and perhaps other nodes on their paths.
NodeSet possible_parents(const NodeSet& children, const PathSet& paths, JoinContext& context) {
  const Summary& summary = children.segment->summary();
  const PreRange everywhere = {0, summary.node_count() - 1};
  return Extent(*children.segment, parent_paths(summary, paths), {&everywhere, 1})
      .containers_of(children, context);
}

}  // namespace

Selection semi_join(const NodeSet& sources, const Relation& relation, const NodeSet& targets,
                    JoinContext& context) {
  if (sources.empty() || targets.empty()) {
    return {};
  }
  if (relation.is_down()) {
    return select_lowers(sources, relation, targets, context);
  }
  if (relation.is_vertical()) {
    return select_uppers(sources, relation, targets, context);
  }
  if (relation.is_sibling()) {
    const NodeSet& fewer = sources.size() < targets.size() ? sources : targets;
    const NodeSet parents = possible_parents(fewer, paths_of(fewer), context);
    return select_siblings(sources, parents, relation.direction, targets, context);
  }
  return select_inside(regions_beside(sources, relation.direction), targets, context);
}

NodeSet semi_join(const NodeSet& sources, const PathSet& source_paths, const Relation& relation,
                  const Extent& targets, JoinContext& context) {
  const Summary& summary = targets.segment().summary();
  if (sources.empty() || targets.size() == 0) {
    return NodeSet(targets.segment());
  }
  NodeSet found;
  if (relation.is_down()) {
    if (sources.size() == nodes_on(summary, source_paths)) {
      return targets.scan(context);
    }
    found = targets.scan(regions_below(sources, relation.distance == 0), context);
    // Under paths that never nest, a target's own path proves its distance.
    if (relation.is_containment() || are_flat(summary, source_paths)) {
      return found;
    }
  } else if (relation.is_vertical()) {
    found = targets.containers_of(sources, context);
  } else if (relation.is_sibling()) {
    NodeSet parents = possible_parents(sources, source_paths, context);
    if (are_flat(summary, parent_paths(summary, source_paths))) {
      return targets.scan(regions_of_siblings(sources, parents, relation.direction), context);
    }
    // A higher ancestor would have all its descendants read.
    parents = parents.select(semi_join(sources, Relation::of(Axis::Parent), parents, context));
    found = sources.size() == nodes_on(summary, source_paths) && targets.paths() == source_paths &&
                    targets.is_whole()
                ? sources.copy()
                : targets.scan(regions_below(parents, false), context);
    return found.select(select_siblings(sources, parents, relation.direction, found, context));
  } else {
    found = targets.scan(regions_beside(sources, relation.direction), context);
  }
  const Selection kept = semi_join(sources, relation, found, context);
  return kept.size() == found.size() ? std::move(found) : found.select(kept);
}

NodeSet parents_of(const NodeSet& children, JoinContext& context) {
  const NodeSet parents = possible_parents(children, paths_of(children), context);
  return parents.select(semi_join(children, Relation::of(Axis::Parent), parents, context));
}

}  // namespace xmlrox
