#include "join/ranks.hpp"

#include <algorithm>
#include <bit>

#include "join/lanes.hpp"

namespace xmlrox {
namespace {

// Where a merge stands in its two lists.
struct MergePlace {
  std::size_t own = 0;
  std::size_t other = 0;
};

PreRange range_of(Pre pre) {
  return {pre, pre};
}

PreRange range_of(PreRange range) {
  return range;
}

#ifdef __x86_64__
// Each round passes the eight that end first. Stops before either list's last, partial eight.
[[gnu::target("avx2")]] std::size_t rank_by_lanes(std::span<const Pre> keys,
                                                  std::span<const Pre> probes,
                                                  std::uint32_t* ranks) {
  using lanes::kCount;
  std::size_t key = 0;
  std::size_t probe = 0;
  __m256i counted = _mm256_setzero_si256();
  while (key + kCount <= keys.size() && probe + kCount <= probes.size()) {
    const __m256i pres = lanes::load(&probes[probe]);
    __m256i more = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kCount; ++i) {
      const __m256i later = _mm256_max_epu32(lanes::repeat(keys[key + i]), pres);
      more = _mm256_sub_epi32(more, _mm256_cmpeq_epi32(later, pres));
    }
    counted = _mm256_add_epi32(counted, more);
    lanes::store(ranks + probe, counted);
    const std::uint32_t passes_keys =
        0U - static_cast<std::uint32_t>(keys[key + kCount - 1] <= probes[probe + kCount - 1]);
    key += kCount & passes_keys;
    probe += kCount & ~passes_keys;
    counted = _mm256_blendv_epi8(lanes::repeat(static_cast<std::uint32_t>(key)), counted,
                                 lanes::repeat(passes_keys));
  }
  return probe;
}

[[gnu::target("avx2")]] __m256i are_between(__m256i pres, __m256i firsts, __m256i lasts) {
  return _mm256_cmpeq_epi32(_mm256_min_epu32(_mm256_max_epu32(pres, firsts), lasts), pres);
}

// Which of the eight candidates from `own` on meet `other`.
[[gnu::target("avx2")]] __m256i lanes_meeting(Intervals candidates, std::size_t own, Pre other) {
  return are_between(lanes::repeat(other), lanes::load(candidates.firsts + own),
                     lanes::load(candidates.lasts + own));
}

[[gnu::target("avx2")]] __m256i lanes_meeting(std::span<const Pre> candidates, std::size_t own,
                                              PreRange other) {
  return are_between(lanes::load(&candidates[own]), lanes::repeat(other.first),
                     lanes::repeat(other.last));
}

// As rank_by_lanes. Returns where a plain merge can go on.
template <typename Candidates, typename Others>
[[gnu::target("avx2,popcnt")]] MergePlace select_by_lanes(Candidates candidates, Others others,
                                                          std::uint32_t first,
                                                          std::uint32_t*& end) {
  using lanes::kCount;
  std::uint32_t* out = end;
  std::size_t own = 0;
  std::size_t other = 0;
  unsigned met = 0;
  while (own + kCount <= candidates.size() && other + kCount <= others.size()) {
    __m256i meeting = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kCount; ++i) {
      meeting = _mm256_or_si256(meeting, lanes_meeting(candidates, own, others[other + i]));
    }
    met |= lanes::bits_of(meeting);
    const unsigned passes_own =
        0U - static_cast<unsigned>(range_of(candidates[own + kCount - 1]).last <=
                                   range_of(others[other + kCount - 1]).last);
    lanes::store(out, lanes::positions_of(met, first + static_cast<std::uint32_t>(own)));
    out += std::popcount(met & passes_own);
    met &= ~passes_own;
    own += kCount & passes_own;
    other += kCount & ~passes_own;
  }
  // The others that were passed can meet no candidate after the last that they met.
  end = out + std::popcount(met);
  return {own + static_cast<std::size_t>(std::bit_width(met)), other};
}
#endif

template <typename Candidates, typename Others>
std::uint32_t* select_meeting(Candidates candidates, Others others, std::uint32_t first,
                              std::uint32_t* out) {
  MergePlace at;
#ifdef __x86_64__
  if (lanes::are_supported()) {
    at = select_by_lanes(candidates, others, first, out);
  }
#endif
  while (at.own < candidates.size() && at.other < others.size()) {
    const PreRange own = range_of(candidates[at.own]);
    const PreRange other = range_of(others[at.other]);
    const bool passes_own = own.first <= other.last;
    *out = first + static_cast<std::uint32_t>(at.own);
    out += both(passes_own, other.first <= own.last) ? 1 : 0;
    at.own += static_cast<std::size_t>(passes_own);
    at.other += static_cast<std::size_t>(!passes_own);
  }
  return out;
}

}  // namespace

bool is_worth_ranking(JoinMode mode, std::size_t keys, std::size_t probes, const MergeCosts& costs,
                      double turn_rate) {
  return (mode == JoinMode::Hybrid || mode == JoinMode::Scan) &&
         costs.ranked_entry * static_cast<double>(keys + probes) <
             (costs.step + costs.turn * turn_rate) * static_cast<double>(std::min(keys, probes));
}

void rank_among(std::span<const Pre> keys, std::span<const Pre> probes, std::uint32_t* ranks) {
  std::size_t probe = 0;
#ifdef __x86_64__
  if (lanes::are_supported()) {
    probe = rank_by_lanes(keys, probes, ranks);
  }
#endif
  std::size_t key = probe == 0 ? 0 : ranks[probe - 1];
  while (key < keys.size() && probe < probes.size()) {
    const bool passes_key = keys[key] <= probes[probe];
    ranks[probe] = static_cast<std::uint32_t>(key);
    key += static_cast<std::size_t>(passes_key);
    probe += static_cast<std::size_t>(!passes_key);
  }
  std::fill(ranks + probe, ranks + probes.size(), static_cast<std::uint32_t>(key));
}

std::uint32_t* select_containing(Intervals candidates, std::span<const Pre> pres,
                                 std::uint32_t first, std::uint32_t* out) {
  return select_meeting(candidates, pres, first, out);
}

std::uint32_t* select_contained(std::span<const Pre> candidates, Intervals containers,
                                std::uint32_t first, std::uint32_t* out) {
  return select_meeting(candidates, containers, first, out);
}

std::uint32_t* select_contained(std::span<const Pre> candidates,
                                std::span<const PreRange> containers, std::uint32_t first,
                                std::uint32_t* out) {
  return select_meeting(candidates, containers, first, out);
}

}  // namespace xmlrox
