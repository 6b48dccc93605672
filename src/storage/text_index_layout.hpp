#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "storage/node.hpp"

namespace xmlrox {

// What finds the blocks of a text index. src/fulltext reads and writes them.
struct TextIndexLayout {
  static TextIndexLayout decode(std::string_view bytes);
  std::string encode() const;

  bool operator==(const TextIndexLayout&) const = default;

  std::string language;
  std::uint32_t word_rules = 0;
  std::uint64_t stemmer_version = 0;
  std::uint32_t words = 0;
  std::uint64_t postings_bytes = 0;
  std::vector<std::string> first_keys;  // of each block of the dictionary
  std::vector<Pre> first_pres;          // of each block of the node map
  std::vector<std::uint32_t> first_positions;
};

}  // namespace xmlrox
