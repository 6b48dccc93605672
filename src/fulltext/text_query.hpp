// A selection with the values of its operands: phrases of word patterns, under operators.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fulltext/word_pattern.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

struct TextQuery {
  // A stop word.
  static constexpr std::uint32_t kAnyWord = UINT32_MAX;

  // Beyond any position, and safe to add to one.
  static constexpr std::int64_t kUnbounded = std::int64_t{1} << 40;

  struct Phrase {
    bool has_pattern() const;

    std::vector<std::uint32_t> words;  // indexes of `patterns`
    std::uint32_t order;               // among the phrases as they are written
    double weight;
    bool is_negated;
  };

  struct Term {
    TextOp op;
    std::vector<Term> parts = {};
    std::uint32_t phrase = 0;
    TextUnit unit = TextUnit::Word;
    std::int64_t least = -kUnbounded;
    std::int64_t most = kUnbounded;

    // At most so many in one match: its stretches, the words in them, and those from the first to
    // the last.
    std::int64_t stretches = 1;
    std::int64_t words = kUnbounded;
    std::int64_t extent = kUnbounded;
    bool may_exclude = false;
  };

  TextQuery(const TextSelection& selection, std::span<const Sequence> operands);

  // Whether the positions of spellings decide it, so that an index needs no look at the text.
  bool is_decided_by_positions() const;

  std::vector<WordPattern> patterns;
  std::vector<Phrase> phrases;
  bool counts_sentences_or_paragraphs = false;
  Term root = {TextOp::Or};
};

}  // namespace xmlrox
