// Finds, among rows that have a key, those that compare as asked with a probe.
#pragma once

#include <deque>

#include "exec/comparison_index.hpp"
#include "exec/executor.hpp"
#include "exec/texts.hpp"

namespace xmlrox {

// For each probe. They last as long as their index.
using Matches = std::vector<MatchedRows>;

// The matches counted from one, as integers.
Column positions_of(Matches& matches, Need need);

// `key op probe`, by a general, a value or a node comparison. Not for NotEqual.
struct KeyComparison {
  ExprKind kind;
  CompareOp op;
  const Expr* place;  // whose prolog has the default collation
};

// The types of both sides decide how they compare, so its tables are built when probes come.
class KeyIndex {
 public:
  KeyIndex(KeyComparison comparison, Executor& executor);

  // Adds rows.
  void add(Column keys, std::size_t rows);
  // Nothing when a comparison could raise an error, or needs a type that has no table.
  std::optional<Matches> find(const Column& probes, std::size_t rows);

 private:
  struct Chunk {
    Column keys;
    std::size_t rows;
  };

  bool is_text(const Column& column, std::size_t rows) const;
  std::size_t key_rows() const;
  // By the numbers of `texts`, to which it adds the keys' own or leaves those rows out.
  Pairs rows_by(TextDictionary& texts, bool adds_keys) const;
  Matches find_texts(const Column& probes, std::size_t rows);
  bool build_typed_index();
  std::optional<Sequence> operand(TextReader& reader, std::size_t row) const;

  KeyComparison comparison_;
  CompareRules rules_;
  bool is_xpath1_;
  std::vector<Chunk> chunks_;
  bool has_only_texts_ = true;
  std::optional<TextDictionary> texts_;
  std::deque<Pairs> rows_by_text_;  // which matches point into; with `texts_`, the last is theirs
  std::unique_ptr<ComparisonIndex> typed_;
  bool is_typed_usable_ = false;
};

// The index of the items of one sequence, built once that has been searched a few times.
class SharedIndex {
 public:
  // `items` has one row. Null while searching it as it is costs less.
  KeyIndex* of(const Column& items, std::size_t searches, KeyComparison comparison,
               Executor& executor);

 private:
  Column items_;
  std::size_t searches_ = 0;
  std::optional<KeyIndex> index_;
};

// Indexing an item takes about as long as comparing it so many times.
inline constexpr std::size_t kSearchesWorthAnIndex = 3;

}  // namespace xmlrox
