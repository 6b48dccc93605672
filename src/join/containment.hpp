// The two merges that every join up or down a tree is made of.
#pragma once

#include "join/node_set.hpp"
#include "join/ranks.hpp"
#include "join/relation.hpp"
#include "join/skipper.hpp"

namespace xmlrox {

// Checks the levels and kinds of a node and one that it is or contains.
class DistanceCheck {
 public:
  DistanceCheck(const Summary& summary, const Relation& relation)
      : summary_(summary), levels_(summary.levels.data()), relation_(relation) {}

  std::uint32_t level(PathId path) const { return levels_[path]; }

  bool is_exact_for(PathId lower) const {
    return relation_.is_exact ||
           (relation_.attributes_only_as_self && is_attached(summary_.paths[lower].kind));
  }

  bool admits(PathId upper, PathId lower) const {
    const std::uint32_t distance = levels_[lower] - levels_[upper];
    return is_exact_for(lower) ? distance == relation_.distance : distance >= relation_.distance;
  }

 private:
  const Summary& summary_;
  const std::uint32_t* levels_;
  Relation relation_;
};

// Merges flat uppers with lowers. Calls visit(upper, lower, matches) in the order of the lowers,
// for at least each pair that matches, so that a visitor needs no branch.
class FlatMerge {
 public:
  FlatMerge(const NodeSet& uppers, const NodeSet& lowers, const Relation& relation,
            JoinContext& context)
      : uppers_(uppers),
        lowers_(lowers),
        check_(uppers.segment->summary(), relation),
        gap_(relation.distance == 0 ? 0 : 1),
        mode_(context.mode),
        in_uppers_(context, kSkipInArray),
        in_lowers_(context, kSkipInArray) {}

  // With `NeedsAll` false, one match for each upper is enough.
  template <bool NeedsAll, typename Visit>
  [[gnu::always_inline]] void run(Visit visit) {
    run<NeedsAll>(visit, kArrayMergeCosts, [&](Stretch stretch) { rank_stretch(stretch, visit); });
  }

  // The positions of uppers and of the lowers that lie among them.
  struct Stretch {
    std::size_t first_upper;
    std::size_t first_lower;
    Intervals uppers;
    std::span<const Pre> lowers;
  };

  // A stretch that is cheaper to rank by `costs` goes whole to `take_crowded`, and not to `visit`.
  template <bool NeedsAll, typename Visit, typename TakeCrowded>
  [[gnu::always_inline]] void run(Visit& visit, const MergeCosts& costs, TakeCrowded take_crowded) {
    const Pre* lower_pres = lowers_.pres.data();
    while (upper_ < uppers_.size()) {
      check_interrupts();
      const Pre first = uppers_.pres[upper_];
      lower_ = in_lowers_.advance(lower_, lowers_.size(),
                                  [&](std::size_t i) { return lower_pres[i] < first; });
      if (lower_ >= lowers_.size()) {
        return;
      }
      const std::size_t upper_end = std::min(uppers_.size(), upper_ + kRankedStretch);
      const Pre last = uppers_.lasts[upper_end - 1];
      const std::size_t lower_end =
          gallop(lower_, lowers_.size(), [&](std::size_t i) { return lower_pres[i] <= last; });
      const std::size_t uppers = upper_end - upper_;
      const std::size_t lowers = lower_end - lower_;
      const double turn_rate = turns_.look_ahead(std::min(uppers, lowers), [&](std::size_t k) {
        const Pre pre = lower_pres[lower_ + k];
        return uppers_.pres[upper_ + k] <= pre && pre <= uppers_.lasts[upper_ + k];
      });
      if (is_worth_ranking(mode_, uppers, lowers, costs, turn_rate)) {
        take_crowded(Stretch{upper_,
                             lower_,
                             {&uppers_.pres[upper_], &uppers_.lasts[upper_], uppers},
                             {lower_pres + lower_, lowers}});
        upper_ = upper_end;
        lower_ = lower_end;
      } else {
        merge_stretch<NeedsAll>(upper_end, visit);
      }
    }
  }

 private:
  template <typename Visit>
  [[gnu::always_inline]] void rank_stretch(Stretch stretch, Visit& visit) {
    const std::size_t first_upper = stretch.first_upper;
    const std::size_t lower_end = stretch.first_lower + stretch.lowers.size();
    const Pre* pres = lowers_.pres.data();
    const Pre* lasts = uppers_.lasts.data();
    const PathId* lower_paths = lowers_.paths.data();
    const PathId* upper_paths = uppers_.paths.data();
    ranks_.resize(stretch.lowers.size());
    rank_among({stretch.uppers.firsts, stretch.uppers.size()}, stretch.lowers, ranks_.data());
    const std::uint32_t* ranks = ranks_.data();
    const DistanceCheck check = check_;
    for (std::size_t lower = stretch.first_lower; lower < lower_end; ++lower) {
      const std::size_t upper = first_upper + std::max(*ranks++, 1U) - 1;
      const bool is_admitted = check.admits(upper_paths[upper], lower_paths[lower]);
      const bool is_inside = pres[lower] <= lasts[upper];
      visit(upper, lower, both(is_inside, is_admitted));
    }
  }

  template <bool NeedsAll, typename Visit>
  [[gnu::always_inline]] void merge_stretch(std::size_t upper_end, Visit& visit) {
    const Pre* pres = lowers_.pres.data();
    const Pre* lasts = uppers_.lasts.data();
    const std::size_t size = lowers_.size();
    std::size_t upper = upper_;
    std::size_t lower = lower_;
    while (upper < upper_end) {
      const Pre start = uppers_.pres[upper] + gap_;
      lower = in_lowers_.advance(lower, size, [&](std::size_t i) { return pres[i] < start; });
      if (lower >= size) {
        break;
      }
      if (const Pre pre = pres[lower]; pre > lasts[upper]) {
        upper = in_uppers_.advance(upper + 1, uppers_.size(),
                                   [&](std::size_t i) { return lasts[i] < pre; });
        continue;
      }
      const Pre last = lasts[upper];
      for (bool goes_on = true; goes_on && lower < size && pres[lower] <= last; ++lower) {
        const bool matches = check_.admits(uppers_.paths[upper], lowers_.paths[lower]);
        visit(upper, lower, matches);
        goes_on = NeedsAll || !matches;
      }
      ++upper;
    }
    upper_ = upper;
    lower_ = lower;
  }

  const NodeSet& uppers_;
  const NodeSet& lowers_;
  DistanceCheck check_;
  Pre gap_;
  JoinMode mode_;
  Skipper in_uppers_;
  Skipper in_lowers_;
  Selection ranks_;
  TurnRate turns_;
  std::size_t upper_ = 0;
  std::size_t lower_ = 0;
};

// For any uppers. Calls visit(lower, containers) with the uppers, outermost first, that stand in
// `relation` to it, if there are any.
template <typename Visit>
void merge_nested(const NodeSet& uppers, const NodeSet& lowers, const Relation& relation,
                  JoinContext& context, Visit visit) {
  const DistanceCheck check(uppers.segment->summary(), relation);
  Skipper in_uppers(context, kSkipInArray);
  Skipper in_lowers(context, kSkipInArray);
  Selection open;
  std::size_t upper = 0;
  for (std::size_t lower = 0; lower < lowers.size();) {
    check_interrupts();
    const Pre pre = lowers.pres[lower];
    while (!open.empty() && uppers.lasts[open.back()] < pre) {
      open.pop_back();
    }
    while (upper < uppers.size() && uppers.pres[upper] <= pre) {
      if (const Pre last = uppers.lasts[upper]; last < pre) {
        upper = in_uppers.advance(upper + 1, uppers.size(),
                                  [&](std::size_t i) { return uppers.pres[i] <= last; });
      } else {
        open.push_back(static_cast<std::uint32_t>(upper++));
      }
    }
    if (open.empty()) {
      if (upper >= uppers.size()) {
        return;
      }
      const Pre start = uppers.pres[upper];
      lower = in_lowers.advance(lower + 1, lowers.size(),
                                [&](std::size_t i) { return lowers.pres[i] < start; });
      continue;
    }
    const PathId path = lowers.paths[lower];
    std::size_t depth = open.size();
    while (depth > 0 &&
           check.level(uppers.paths[open[depth - 1]]) + relation.distance > check.level(path)) {
      --depth;
    }
    if (depth > 0 && check.admits(uppers.paths[open[depth - 1]], path)) {
      const std::span<const std::uint32_t> containers(open.data(), depth);
      visit(lower, check.is_exact_for(path) ? containers.last(1) : containers);
    }
    ++lower;
  }
}

// As FlatMerge, for children and any parents.
template <typename Visit>
[[gnu::always_inline]] inline void merge_children(const NodeSet& parents, const NodeSet& children,
                                                  JoinContext& context, Visit visit) {
  if (parents.is_flat()) {
    FlatMerge(parents, children, {}, context).run<true>(visit);
    return;
  }
  merge_nested(parents, children, {}, context,
               [&](std::size_t child, auto containers) { visit(containers[0], child, true); });
}

}  // namespace xmlrox
