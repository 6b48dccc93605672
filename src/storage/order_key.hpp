// The keys of the order index, which grow with a text's bytes. They are stored.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace xmlrox {

inline constexpr std::size_t kLongestOrderPrefix = 32;

// No key depends on more of a text.
inline constexpr std::size_t kOrderedBytes = kLongestOrderPrefix + 24;

// It tells texts that begin with `prefix` apart by about six more letters, or by a date's day.
// All others have the least or the greatest key.
std::uint32_t order_key(std::string_view text, std::string_view prefix);

// Whether it begins as 2024-03-05 does.
bool begins_with_date(std::string_view text);

}  // namespace xmlrox
