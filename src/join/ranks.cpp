#include "join/ranks.hpp"

#include <algorithm>
#include <bit>

namespace xmlrox {
namespace {

Pre start_of(Pre key) {
  return key;
}

Pre start_of(PreRange key) {
  return key.first;
}

struct Bitmap {
  const std::uint64_t* words;
  std::uint32_t* counts;  // of the bits before each word
  Pre base;
  Pre last_bit;
};

[[gnu::always_inline]] inline void read_ranks(Bitmap bitmap, std::uint32_t keys_before,
                                              std::span<const Pre> probes, std::uint32_t* ranks) {
  for (std::size_t word = 0; word <= bitmap.last_bit / 64; ++word) {
    bitmap.counts[word] = keys_before;
    keys_before += static_cast<std::uint32_t>(std::popcount(bitmap.words[word]));
  }
  for (const Pre probe : probes) {
    const Pre bit = std::min(probe - bitmap.base, bitmap.last_bit);
    *ranks++ = bitmap.counts[bit / 64] +
               static_cast<std::uint32_t>(std::popcount(bitmap.words[bit / 64] << (63 - bit % 64)));
  }
}

#ifdef __x86_64__
[[gnu::target("popcnt,bmi2")]] void read_ranks_quickly(Bitmap bitmap, std::uint32_t keys_before,
                                                       std::span<const Pre> probes,
                                                       std::uint32_t* ranks) {
  read_ranks(bitmap, keys_before, probes, ranks);
}
#endif

}  // namespace

bool is_worth_ranking(JoinMode mode, std::size_t keys, std::size_t probes, std::size_t span,
                      const MergeCosts& costs, double turn_rate) {
  constexpr double kBitCost = 1.0 / 64;
  return (mode == JoinMode::Hybrid || mode == JoinMode::Scan) &&
         costs.ranked_entry * static_cast<double>(keys + probes) +
                 kBitCost * static_cast<double>(span) <
             (costs.step + costs.turn * turn_rate) * static_cast<double>(std::min(keys, probes));
}

// Every bit is clamped, since a damaged list may be out of order.
template <typename Key>
const std::uint32_t* Ranker::rank_among(std::span<const Key> keys, std::span<const Pre> probes) {
  const Pre base = probes.front();
  const Pre last_bit = std::max(probes.back(), base) - base;
  const auto is_before = [&](Key key) { return start_of(key) < base; };
  const auto is_not_after = [&](Key key) { return start_of(key) <= base + last_bit; };
  const auto begin = std::partition_point(keys.begin(), keys.end(), is_before);
  const auto end = std::partition_point(begin, keys.end(), is_not_after);
  words_.resize(last_bit / 64 + 1);
  counts_.resize(words_.size());
  ranks_.resize(probes.size());
  std::uint64_t* words = words_.data();
  std::fill_n(words, words_.size(), 0);
  for (auto key = begin; key != end; ++key) {
    const Pre bit = std::min(start_of(*key) - base, last_bit);
    words[bit / 64] |= std::uint64_t{1} << (bit % 64);
  }
  const Bitmap bitmap = {words, counts_.data(), base, last_bit};
  const auto keys_before = static_cast<std::uint32_t>(begin - keys.begin());
#ifdef __x86_64__
  if (__builtin_cpu_supports("popcnt") && __builtin_cpu_supports("bmi2")) {
    read_ranks_quickly(bitmap, keys_before, probes, ranks_.data());
    return ranks_.data();
  }
#endif
  read_ranks(bitmap, keys_before, probes, ranks_.data());
  return ranks_.data();
}

const std::uint32_t* Ranker::rank(std::span<const Pre> keys, std::span<const Pre> probes) {
  return rank_among(keys, probes);
}

const std::uint32_t* Ranker::rank(std::span<const PreRange> keys, std::span<const Pre> probes) {
  return rank_among(keys, probes);
}

}  // namespace xmlrox
