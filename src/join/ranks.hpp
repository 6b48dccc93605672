// Where two lists interleave finely, a merge mispredicts a branch at every turn. A bitmap of one
// list with running counts places each entry of the other with no branch at all.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "base/settings.hpp"
#include "base/work_array.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// `&&` without its branch.
inline bool both(bool first, bool second) {
  return (static_cast<unsigned>(first) & static_cast<unsigned>(second)) != 0;
}

// A stretch of this many entries has a bitmap that stays in the processor's cache.
inline constexpr std::size_t kRankedStretch = 1024;

// In nanoseconds.
struct MergeCosts {
  double step;          // to move on in both lists
  double turn;          // more, when they do not move in step
  double ranked_entry;  // of either list
};
inline constexpr MergeCosts kArrayMergeCosts = {2, 19, 4};
inline constexpr MergeCosts kBlockMergeCosts = {13, 31, 5};

// The share of a merge's steps that are turns, from a look ahead at this and the earlier stretches.
class TurnRate {
 public:
  // is_in_step(k) says whether the k-th entries of the two stretches match, for 0 < k < size.
  template <typename IsInStep>
  double look_ahead(std::size_t size, IsInStep is_in_step) {
    constexpr std::size_t kFurthest = 16;
    constexpr double kFading = 0.75;
    const std::size_t end = std::min(size, kFurthest);
    std::size_t k = 1;
    while (k < end && is_in_step(k)) {
      ++k;
    }
    steps_ = kFading * steps_ + static_cast<double>(k);
    turns_ = kFading * turns_ + (k < kFurthest ? 1 : 0);
    return turns_ / steps_;
  }

 private:
  double steps_ = 0;
  double turns_ = 0;
};

// Whether ranking beats merging two stretches of these sizes that lie within `span` pres. It is a
// kind of scan, so only the scan and hybrid modes do it.
bool is_worth_ranking(JoinMode mode, std::size_t keys, std::size_t probes, std::size_t span,
                      const MergeCosts& costs = kArrayMergeCosts, double turn_rate = 1);

class Ranker {
 public:
  // For each probe, the number of keys at or before it. Both ascend, the keys strictly, and neither
  // is empty. Valid until the next call.
  const std::uint32_t* rank(std::span<const Pre> keys, std::span<const Pre> probes);
  const std::uint32_t* rank(std::span<const PreRange> keys, std::span<const Pre> probes);

 private:
  template <typename Key>
  const std::uint32_t* rank_among(std::span<const Key> keys, std::span<const Pre> probes);

  WorkArray<std::uint64_t> words_;
  WorkArray<std::uint32_t> counts_;
  WorkArray<std::uint32_t> ranks_;
};

}  // namespace xmlrox
