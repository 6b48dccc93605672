#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fulltext/selection.hpp"

namespace xmlrox {

// Those that a thesaurus adds count too.
inline constexpr std::size_t kMaxQueryWords = 1000;
void check_query_words(std::size_t count);

// The words of a query's string. With wildcards, one keeps its periods and their qualifiers.
std::vector<std::string> query_words(std::string_view text, bool uses_wildcards);

// One of those, with the options that say which words of a text it matches.
class WordPattern {
 public:
  WordPattern(std::string_view word, const MatchOptions& options);

  bool operator==(const WordPattern&) const = default;

  // An index holds only spellings, so it can tell just the first of these.
  bool matches_spelling(const Spelling& spelling) const;
  bool matches_case(std::string_view word) const;

  bool minds_case() const { return letter_case_ != LetterCase::Insensitive; }
  bool matches_any_word() const;

  // Then it matches the spellings whose plain form is `plain_start`, or some of them.
  bool is_literal() const { return stemmer_ == nullptr && parts_.size() == 1; }

  // Of the plain form of every match.
  std::string_view plain_start() const;
  const std::string& longest_plain_part() const { return longest_plain_part_; }

  // Null unless it compares stems.
  const Stemmer* stemmer() const { return stemmer_; }
  // The plain form of its word, and of that word's stem.
  const std::string& plain() const { return plain_; }
  const std::string& plain_stem() const { return plain_stem_; }

 private:
  // So many characters, and then the text.
  struct Part {
    std::size_t least = 0;
    std::size_t most = 0;
    std::string text = {};

    bool operator==(const Part&) const = default;
  };
  using Parts = std::vector<Part>;

  static Parts parse(std::string_view word);
  static bool matches(const Parts& parts, std::string_view word);

  Parts parts_;
  Parts cased_parts_;
  std::string plain_;
  std::string longest_plain_part_;
  std::string stem_;
  std::string plain_stem_;
  const Stemmer* stemmer_ = nullptr;
  LetterCase letter_case_;
  bool minds_diacritics_;
};

}  // namespace xmlrox
