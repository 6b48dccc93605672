// Where two lists interleave finely, a merge mispredicts a branch at every turn. These merges have
// no branch: they compare eight entries of one list with eight of the other, all pairs at once.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "base/settings.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// `&&` without its branch.
inline bool both(bool first, bool second) {
  return (static_cast<unsigned>(first) & static_cast<unsigned>(second)) != 0;
}

// A join chooses its method anew for each stretch of this many entries.
inline constexpr std::size_t kRankedStretch = 1024;

// In nanoseconds.
struct MergeCosts {
  double step;          // to move on in both lists
  double turn;          // more, when they do not move in step
  double ranked_entry;  // of either list
};
inline constexpr MergeCosts kArrayMergeCosts = {2, 19, 2.6};
inline constexpr MergeCosts kInsideMergeCosts = {2, 19, 0.7};
inline constexpr MergeCosts kBlockMergeCosts = {13, 31, 2.2};
// A block of containers is decoded whole, and still has to be joined.
inline constexpr MergeCosts kContainerMergeCosts = {13, 31, 4.5};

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

// Whether ranking beats merging two stretches of these sizes. It is a kind of scan, so only the
// scan and hybrid modes do it.
bool is_worth_ranking(JoinMode mode, std::size_t keys, std::size_t probes,
                      const MergeCosts& costs = kArrayMergeCosts, double turn_rate = 1);

// Writes for each probe the number of keys at or before it. Both ascend.
void rank_among(std::span<const Pre> keys, std::span<const Pre> probes, std::uint32_t* ranks);

// Ascending, disjoint and none empty, with both ends included.
struct Intervals {
  PreRange operator[](std::size_t index) const { return {firsts[index], lasts[index]}; }
  std::size_t size() const { return count; }

  const Pre* firsts;
  const Pre* lasts;
  std::size_t count;
};

// These write positions, counted from `first`, to `out` and return their end. `out` has room for
// all the candidates.
std::uint32_t* select_containing(Intervals candidates, std::span<const Pre> pres,
                                 std::uint32_t first, std::uint32_t* out);
std::uint32_t* select_contained(std::span<const Pre> candidates, Intervals containers,
                                std::uint32_t first, std::uint32_t* out);
std::uint32_t* select_contained(std::span<const Pre> candidates,
                                std::span<const PreRange> containers, std::uint32_t first,
                                std::uint32_t* out);

}  // namespace xmlrox
