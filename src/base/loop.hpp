#pragma once

#include <algorithm>
#include <cstddef>

#include "base/host.hpp"

namespace xmlrox {

// For a loop so tight that checking for a cancel in each round would show.
template <typename Body>
[[gnu::always_inline]] inline void for_each_index(std::size_t count, Body body) {
  constexpr std::size_t kRoundsBetweenChecks = 1 << 14;
  for (std::size_t begin = 0; begin < count; begin += kRoundsBetweenChecks) {
    check_interrupts();
    const std::size_t end = std::min(count, begin + kRoundsBetweenChecks);
    for (std::size_t i = begin; i < end; ++i) {
      body(i);
    }
  }
}

// The first index in [begin, end) for which `is_before` is false, found in time logarithmic in
// its distance from `begin`. `stride` is a guess at a bound on that distance.
template <typename IsBefore>
std::size_t gallop(std::size_t begin, std::size_t end, IsBefore is_before, std::size_t stride = 1) {
  while (begin + stride <= end && is_before(begin + stride - 1)) {
    begin += stride;
    stride *= 2;
  }
  for (std::size_t count = std::min(stride, end - begin + 1); count > 1;) {
    const std::size_t half = count / 2;
    // A mask, since the compiler would make a condition into an unpredictable branch.
    begin += half & (0 - static_cast<std::size_t>(is_before(begin + half - 1)));
    count -= half;
  }
  return begin;
}

}  // namespace xmlrox
