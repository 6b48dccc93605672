#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <type_traits>

#include "base/loop.hpp"
#include "base/work_array.hpp"

namespace xmlrox {

// A stable sort by an unsigned key. Unlike std::sort it answers a cancel.
template <typename T, typename KeyOf>
void radix_sort(std::span<T> items, KeyOf key_of) {
  using Key = std::invoke_result_t<KeyOf, const T&>;
  constexpr int kDigitBits = 11;
  constexpr Key kDigitMask = (Key{1} << kDigitBits) - 1;
  constexpr std::size_t kWorthCounting = 256;
  const auto is_less = [&](const T& a, const T& b) { return key_of(a) < key_of(b); };
  if (std::is_sorted(items.begin(), items.end(), is_less)) {
    return;
  }
  if (items.size() < kWorthCounting) {
    std::stable_sort(items.begin(), items.end(), is_less);
    return;
  }

  Key varying = 0;
  for (const T& item : items) {
    varying |= key_of(item) ^ key_of(items[0]);
  }
  WorkArray<T> spare(items.size());
  std::span<T> from = items;
  std::span<T> to = spare;
  while (varying != 0) {
    const int shift = std::countr_zero(varying);
    varying &= ~(kDigitMask << shift);
    std::array<std::uint32_t, kDigitMask + 2> starts{};
    for_each_index(from.size(),
                   [&](std::size_t i) { ++starts[((key_of(from[i]) >> shift) & kDigitMask) + 1]; });
    for (std::size_t digit = 1; digit < starts.size(); ++digit) {
      starts[digit] += starts[digit - 1];
    }
    for_each_index(from.size(), [&](std::size_t i) {
      to[starts[(key_of(from[i]) >> shift) & kDigitMask]++] = from[i];
    });
    std::swap(from, to);
  }
  if (from.data() != items.data()) {
    std::copy(from.begin(), from.end(), items.begin());
  }
}

}  // namespace xmlrox
