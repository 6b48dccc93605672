// Between columns of sequences and columns of their items.
#pragma once

#include "exec/column.hpp"
#include "join/pair_join.hpp"

namespace xmlrox {

// Strictly.
bool ascends(RowSpan numbers);

// Some of the items of a column, each as a row.
struct ItemChunk {
  Column items;
  Selection rows;                 // of each item; ascending
  std::uint64_t first_index = 0;  // of the first item in its row

  std::size_t size() const { return rows.size(); }
  // Of an item in its row, from zero.
  std::uint64_t index_of(std::size_t item) const;
  // Of each item in its row, from one, as integers.
  Column positions(std::uint64_t offset = 0) const;
};

// Goes through the items of all rows in order.
class ItemCursor {
 public:
  ItemCursor(Column column, std::size_t rows) : column_(std::move(column)), rows_(rows) {}
  const Column& column() const { return column_; }
  std::optional<ItemChunk> next(std::size_t limit);
  // The row that the last chunk has left unfinished, if any.
  std::optional<std::size_t> open_row() const {
    return index_ > 0 ? std::optional(row_) : std::nullopt;
  }
  void skip_open_row() { row_ += std::exchange(index_, 0) > 0 ? 1 : 0; }

 private:
  Column column_;
  std::size_t rows_;
  std::size_t row_ = 0;
  std::uint64_t index_ = 0;
};

// Builds a column from pieces that come in the order of its rows. Nodes of one segment stay a list.
class ColumnBuilder {
 public:
  // Each row of `piece` goes to the end of the row that `rows` names.
  void append(const Column& piece, RowSpan rows);
  void append_rows(const Column& piece, std::size_t first_row, std::size_t count);
  Column finish(std::size_t rows);

 private:
  bool append_nodes(const Column& piece, RowSpan rows);
  void switch_to_items();

  NodeSet nodes_;
  Stretches stretches_;
  std::vector<Sequence> values_;
  bool has_items_ = false;
};

// Of stored nodes: whether the rows follow each other in their list, and share none of it.
bool has_separate_rows(const Column& column, std::size_t rows);

// Rows whose items are parts of one sequence, as those of a sibling step are, form a family. Work
// on its leader, the row that holds the others, serves them all.
struct Families {
  static Families of(const Column& column, std::size_t rows);
  static Families of_one_row_each(const Column& column, std::size_t rows);

  // Whether what the rows share repays an index for each leader.
  bool are_worth_indexes() const {
    constexpr std::uint64_t kItemsWorthAnIndex = 200;
    return row_items > 3 * leader_items + kItemsWorthAnIndex * leaders.size();
  }

  Selection leaders;
  Selection family_of;  // each row
  Stretches parts;      // of each row, within its leader
  std::uint64_t leader_items = 0;
  std::uint64_t row_items = 0;
};

// Collects the items that are to stay, of the leaders of a column's families.
class KeptItems {
 public:
  KeptItems(const Column& column, const Families& families)
      : column_(column), families_(families), counts_(families.leaders.size() + 1, 0) {}

  // Of a chunk of the leaders' items. Chunks come in order.
  void add(const ItemChunk& chunk, RowSpan kept);
  // What is left of each row.
  Column finish();

 private:
  const Column& column_;
  const Families& families_;
  Selection indexes_;  // within their leaders
  Selection counts_;   // by family
};

// Each row is a stretch of `places`, or of `items`.
Column column_of_nodes(const NodeSet& nodes, RowSpan places, Stretches stretches);
Column column_of_items(std::vector<Item> items, const Stretches& stretches);

// The distinct nodes among some of a list, in document order.
struct DistinctNodes {
  DistinctNodes(const NodeSet& list, RowSpan places);

  NodeSet nodes;
  Selection ranks;  // in `nodes`, of each of the places; empty if they are 0, 1, 2, ...

  std::uint32_t rank(std::size_t index) const {
    return ranks.empty() ? static_cast<std::uint32_t>(index) : ranks[index];
  }
};

// Of stored nodes: the places that any row has, each once.
Selection covered_places(const Column& column, std::size_t rows);

// Each row's nodes in document order, without duplicates.
Column in_document_order(const Column& column, std::size_t rows);

}  // namespace xmlrox
