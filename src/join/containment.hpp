// The two merges that every join up or down a tree is made of.
#pragma once

#include "join/node_set.hpp"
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

// For flat uppers. Calls visit(upper, first lower inside it), which returns the lower to go on
// from.
template <typename Visit>
void merge_flat(const NodeSet& uppers, const NodeSet& lowers, bool includes_self,
                JoinContext& context, Visit visit) {
  Skipper in_uppers(context, kSkipInArray);
  Skipper in_lowers(context, kSkipInArray);
  const Pre* upper_lasts = uppers.lasts.data();
  const Pre* lower_pres = lowers.pres.data();
  std::size_t lower = 0;
  for (std::size_t upper = 0, rounds = 0; upper < uppers.size();) {
    if (++rounds % 4096 == 0) {
      check_interrupts();
    }
    const Pre start = uppers.pres[upper] + (includes_self ? 0 : 1);
    lower = in_lowers.advance(lower, lowers.size(),
                              [&](std::size_t i) { return lower_pres[i] < start; });
    if (lower >= lowers.size()) {
      return;
    }
    if (const Pre pre = lower_pres[lower]; pre > upper_lasts[upper]) {
      upper = in_uppers.advance(upper + 1, uppers.size(),
                                [&](std::size_t i) { return upper_lasts[i] < pre; });
    } else {
      lower = visit(upper++, lower);
    }
  }
}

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

}  // namespace xmlrox
