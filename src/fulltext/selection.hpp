// A full-text selection as it is written. Its operands are expressions, which it knows by number.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fulltext/language.hpp"
#include "fulltext/thesaurus.hpp"

namespace xmlrox {

enum class LetterCase : std::uint8_t { Insensitive, Sensitive, Lower, Upper };

struct ThesaurusUse {
  std::shared_ptr<const Thesaurus> thesaurus;
  std::optional<std::string> relationship = {};
  std::int64_t least_levels = 0;
  std::int64_t most_levels = INT64_MAX;
};

// A later list overrules the earlier ones.
struct StopWordList {
  std::shared_ptr<const WordSet> words;  // null for the language's own
  bool is_exception = false;
};

// What is not set is inherited.
struct MatchOptions {
  MatchOptions within(const MatchOptions& outer) const;

  std::optional<std::string> language;
  std::optional<bool> uses_wildcards;
  std::optional<bool> uses_stems;
  std::optional<bool> minds_diacritics;
  std::optional<LetterCase> letter_case;
  std::optional<std::vector<ThesaurusUse>> thesauri;
  std::optional<std::vector<StopWordList>> stop_words;
};

enum class TextOp : std::uint8_t {
  Words,
  Or,
  And,
  Not,
  MildNot,
  Times,
  Ordered,
  Window,
  Distance,
  SameUnit,
  DifferentUnits,
  AtStart,
  AtEnd,
  EntireContent,
};

enum class TextUnit : std::uint8_t { Word, Sentence, Paragraph };

// How the strings of Words make phrases.
enum class Grouping : std::uint8_t { Any, All, Phrase, AnyWord, AllWords };

struct TextSelection {
  using Operand = std::optional<std::size_t>;

  TextOp op = TextOp::Words;
  std::vector<TextSelection> parts = {};
  Grouping grouping = Grouping::Any;
  TextUnit unit = TextUnit::Word;
  MatchOptions options = {};
  Operand words = {};
  Operand least = {};
  Operand most = {};  // or the size of a window
  Operand weight = {};
};

TextSelection selection_around(TextOp op, TextSelection part);

}  // namespace xmlrox
