// Helpers for the AVX2 kernels, which a caller chooses at run time beside a plain loop.
#pragma once

#ifdef __x86_64__
#include <immintrin.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace xmlrox::lanes {

inline constexpr std::size_t kCount = 8;

inline bool are_supported() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt");
}

[[gnu::target("avx2")]] inline __m256i load(const std::uint32_t* from) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
}

[[gnu::target("avx2")]] inline void store(std::uint32_t* to, __m256i values) {
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), values);
}

[[gnu::target("avx2")]] inline __m256i repeat(std::uint32_t value) {
  return _mm256_set1_epi32(static_cast<int>(value));
}

// A bit for each lane of a comparison's result.
[[gnu::target("avx2")]] inline unsigned bits_of(__m256i truths) {
  return static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(truths)));
}

// The numbers of the set bits, ascending, in the first lanes.
[[gnu::target("avx2")]] inline __m256i numbers_of(unsigned bits) {
  static constexpr auto kNumbers = [] {
    std::array<std::array<std::uint8_t, kCount>, 1U << kCount> table{};
    for (unsigned set = 0; set < table.size(); ++set) {
      std::size_t next = 0;
      for (std::uint8_t lane = 0; lane < kCount; ++lane) {
        if ((set >> lane & 1U) != 0) {
          table[set][next++] = lane;
        }
      }
    }
    return table;
  }();
  return _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(&kNumbers[bits])));
}

// The same, counted from `first`.
[[gnu::target("avx2")]] inline __m256i positions_of(unsigned bits, std::uint32_t first) {
  return _mm256_add_epi32(numbers_of(bits), repeat(first));
}

}  // namespace xmlrox::lanes
#endif
