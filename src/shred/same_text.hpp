#pragma once

#include <cstdint>
#include <string_view>

#include "storage/bytes.hpp"

namespace xmlrox {

// As ==, with no call for the short strings that names and white space mostly are.
inline bool is_same_text(std::string_view a, std::string_view b) {
  const std::size_t size = a.size();
  const auto have_same_ends = [&]<typename Word>(Word) {
    const std::size_t last = size - sizeof(Word);
    return load<Word>(a.data()) == load<Word>(b.data()) &&
           load<Word>(a.data() + last) == load<Word>(b.data() + last);
  };
  if (size != b.size()) {
    return false;
  }
  if (size < sizeof(std::uint32_t)) {
    return size == 0 || (a[0] == b[0] && a[size / 2] == b[size / 2] && a.back() == b.back());
  }
  if (size < sizeof(std::uint64_t)) {
    return have_same_ends(std::uint32_t{});
  }
  return size <= 2 * sizeof(std::uint64_t) ? have_same_ends(std::uint64_t{}) : a == b;
}

}  // namespace xmlrox
