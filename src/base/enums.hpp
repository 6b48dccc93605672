// Tests and tables for an enumeration that hold whatever the order of its values.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

namespace xmlrox {

template <typename Enum, std::convertible_to<Enum>... Others>
[[gnu::always_inline]] constexpr bool is_any_of(Enum value, Others... others) {
  return ((value == static_cast<Enum>(others)) || ...);
}

template <typename Enum, std::size_t Size>
using EnumNames = std::array<std::pair<Enum, std::string_view>, Size>;

// `names` has the value.
template <typename Enum, std::size_t Size>
constexpr std::string_view name_in(const EnumNames<Enum, Size>& names, Enum value) {
  return std::ranges::find(names, value, &std::pair<Enum, std::string_view>::first)->second;
}

template <typename Enum, std::size_t Size>
constexpr std::optional<Enum> find_named(const EnumNames<Enum, Size>& names,
                                         std::string_view name) {
  const auto found = std::ranges::find(names, name, &std::pair<Enum, std::string_view>::second);
  return found == names.end() ? std::nullopt : std::optional(found->first);
}

}  // namespace xmlrox
