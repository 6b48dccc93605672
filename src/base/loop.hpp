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
// its distance from `begin`.
template <typename IsBefore>
std::size_t gallop(std::size_t begin, std::size_t end, IsBefore is_before) {
  std::size_t step = 1;
  while (begin + step <= end && is_before(begin + step - 1)) {
    begin += step;
    step *= 2;
  }
  std::size_t count = std::min(step - 1, end - begin);
  while (count > 0) {
    const std::size_t half = count / 2;
    const bool before = is_before(begin + half);
    begin = before ? begin + half + 1 : begin;
    count = before ? count - half - 1 : half;
  }
  return begin;
}

}  // namespace xmlrox
