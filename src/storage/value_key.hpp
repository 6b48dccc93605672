// The 32-bit keys of the value index. They are stored.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

namespace xmlrox {

// Stands for every element that is not a leaf, whose value the index does not know.
inline constexpr std::uint32_t kNotLeafKey = 0;

// A hash, never kNotLeafKey. Equal keys do not prove equal strings.
std::uint32_t string_key(std::string_view value);

// Grows with the number, which is not NaN.
inline std::uint32_t number_key(double number) {
  const auto bits = std::bit_cast<std::uint64_t>(number < 0 ? -number : number + 0.0);
  const std::uint32_t magnitude =
      static_cast<std::uint32_t>(bits >> 32) | (static_cast<std::uint32_t>(bits) != 0 ? 1U : 0U);
  return number < 0 ? 0x80000000U - magnitude : 0x80000000U + magnitude;
}

// True when only one number has this key, as every integer below 2^20 does.
inline bool is_exact_number_key(std::uint32_t key) {
  return key % 2 == 0;
}

}  // namespace xmlrox
