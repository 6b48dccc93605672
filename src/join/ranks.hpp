// Where two lists interleave finely, a merge mispredicts a branch at every turn. A bitmap of one
// list with running counts places each entry of the other with no branch at all.
#pragma once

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

// Whether ranking beats merging two stretches of these sizes that lie within `span` pres. It is a
// kind of scan, so only the scan and hybrid modes do it.
bool is_worth_ranking(JoinMode mode, std::size_t keys, std::size_t probes, std::size_t span);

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
