// Whether the places of a query's phrases in one text satisfy it: the AllMatches model of XQuery
// and XPath Full Text 1.0, section 4.2.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fulltext/text_query.hpp"

namespace xmlrox {

// Of occurrences in one text, that a positional filter may look at.
inline constexpr std::uint64_t kMaxCombinations = 100'000'000;

using Position = std::uint32_t;

struct Hits {
  // The positions of the text's words, without `end`.
  Position begin = 0;
  Position end = 0;

  // For each phrase, where it starts.
  std::vector<std::span<const Position>> starts;

  // The number of each word's sentence and paragraph, if the query counts them.
  std::span<const Position> sentences;
  std::span<const Position> paragraphs;
};

bool is_satisfied(const TextQuery& query, const Hits& hits);

}  // namespace xmlrox
