// Finds the hits of a query by reading a text.
#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "fulltext/matches.hpp"
#include "storage/tree.hpp"

namespace xmlrox {

// How many texts this process has read so.
std::uint64_t scanned_texts();

// What it returns is valid until its next call.
class TextScanner {
 public:
  explicit TextScanner(const TextQuery& query);

  const Hits& scan(const Tree& tree, Pre root, std::span<const Pre> ignored = {});

  // A line break in the text ends a paragraph. It adds the words to `words`, if that is given.
  const Hits& scan(std::string_view text, std::vector<std::string_view>* words = nullptr);

 private:
  class NodeReader;

  struct TextHash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  void start();
  void add_word(std::string_view word, bool is_ascii);
  std::vector<std::uint32_t> patterns_matching(std::string_view word, bool is_ascii);
  void count_units(std::string_view gap);
  void find_phrase(const TextQuery::Phrase& phrase, std::vector<Position>& starts) const;
  const Hits& finish();

  const TextQuery& query_;
  bool has_few_literals_;
  std::array<bool, 256> may_start_{};  // by the first byte of an ASCII word
  WordFolder folder_;
  std::unordered_map<std::string, std::vector<std::uint32_t>, TextHash, std::equal_to<>> verdicts_;
  std::vector<std::vector<Position>> pattern_positions_;
  std::vector<std::vector<Position>> phrase_starts_;
  std::vector<Position> sentences_;
  std::vector<Position> paragraphs_;
  Hits hits_;
};

}  // namespace xmlrox
