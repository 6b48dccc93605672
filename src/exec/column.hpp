// The values of one expression for the rows of a batch.
#pragma once

#include <memory>
#include <vector>

#include "base/error.hpp"
#include "join/node_set.hpp"
#include "storage/collection.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

using RowSpan = std::span<const std::uint32_t>;

// Places in a list, without `end`.
struct Stretch {
  std::uint32_t begin;
  std::uint32_t end;

  std::uint32_t size() const { return end - begin; }
  bool operator==(const Stretch&) const = default;
};
using Stretches = WorkArray<Stretch>;

inline bool is_typed_as_string(NodeKind kind) {
  return kind == NodeKind::Comment || kind == NodeKind::ProcessingInstruction;
}

// Any sequence of a length will do where only that is needed, and a range takes no memory.
inline Sequence sequence_of_length(std::uint64_t length) {
  return Sequence::range(1, static_cast<std::int64_t>(length));
}

inline Item node_at(const NodeSet& nodes, std::size_t place) {
  return Node(*nodes.segment, nodes.pres[place], nodes.paths[place], nodes.lasts[place]);
}

// Nodes of one segment, in any order and perhaps repeated.
class NodeList {
 public:
  explicit NodeList(NodeSet nodes) : nodes_(std::move(nodes)) {}

  const NodeSet& nodes() const { return nodes_; }
  Item item(std::size_t place) const { return node_at(nodes_, place); }
  // Rows share their nodes, so they share these too.
  Sequence items(Stretch stretch) const;
  // False if it has a comment or a processing instruction, whose typed value is a string.
  bool is_untyped() const;

 private:
  NodeSet nodes_;
  mutable Sequence items_;
  mutable std::optional<bool> is_untyped_;
};

// A sequence for each row, held as stretches of a list of stored nodes, as scalars, as codes
// into a dictionary, or else as items. A column of one row stands for any number of equal rows.
// Copies share their values.
class Column {
 public:
  Column() : Column(Sequence()) {}
  explicit Column(Sequence constant);
  explicit Column(std::vector<Sequence> values);
  Column(std::shared_ptr<const NodeList> list, Stretches stretches);

  static Column in_one_row(NodeSet nodes);
  static Column one_in_each_row(NodeSet nodes);
  // They are listed only if an operator needs them as items.
  static Column documents(const Collection& collection);
  // For a reader that needs only the length of each row.
  static Column of_lengths(Selection lengths);
  // Doubles, booleans, or integers that are exact as doubles. Each of the `lengths` is 0 or 1.
  static Column of_scalars(AtomicType type, WorkArray<double> values, Selection lengths);
  // Each row has the value that its code names.
  using Dictionary = std::shared_ptr<const std::vector<Sequence>>;
  static Column coded(Dictionary dictionary, Selection codes);
  static Column booleans(std::size_t rows, RowSpan true_rows);

  bool is_constant() const { return row_mask_ == 0; }
  const Collection* as_documents() const { return data_->collection; }
  // Null unless it holds stored nodes.
  const std::shared_ptr<const NodeList>& list() const { return data_->list; }
  bool is_stored() const { return stretches_ != nullptr; }

  bool has_untyped_nodes() const { return is_stored() && data_->list->is_untyped(); }

  // Null unless it holds scalars.
  const double* scalars() const { return scalars_; }
  AtomicType scalar_type() const { return data_->scalar_type; }

  // Null unless it is coded.
  const std::uint32_t* codes() const { return codes_; }
  std::size_t dictionary_size() const { return data_->dictionary->size(); }

  // Of stored nodes.
  const NodeSet& nodes() const { return data_->list->nodes(); }
  Stretch stretch(std::size_t row) const { return stretches_[row & row_mask_]; }
  // Of items.
  const Sequence& value(std::size_t row) const {
    if (values_ == nullptr) {
      return listed_value(row);
    }
    return values_[codes_ != nullptr ? codes_[row] : row & row_mask_];
  }

  std::size_t size(std::size_t row) const {
    if (lengths_ != nullptr) {
      return lengths_[row];
    }
    return is_stored() ? stretch(row).size() : value(row).size();
  }
  Sequence at(std::size_t row) const {
    if (lengths_ != nullptr) {
      return unlisted_value(row);
    }
    return is_stored() ? data_->list->items(stretch(row)) : value(row);
  }
  Item item(std::size_t row, std::size_t index) const {
    if (scalars_ != nullptr) {
      return scalar_item(scalar_type(), scalars_[row]);
    }
    return is_stored() ? data_->list->item(stretch(row).begin + index) : value(row).item_at(index);
  }

  Column gather(RowSpan rows) const;
  Column row(std::size_t row) const;
  // Clipped to the row.
  Column slice(std::size_t row, std::size_t offset, std::size_t count) const;
  // In constant time. Equal values that were made apart may differ.
  bool is_same(std::size_t row, const Column& other, std::size_t other_row) const;
  bool is_uniform(std::size_t rows) const;
  std::size_t longest_row(std::size_t rows) const;
  // Whether its rows are stored nodes, one in each, that follow one another in their list.
  bool is_one_run(std::size_t rows) const {
    return !is_constant() && longest_row(rows) == 1 && data_->is_one_run;
  }

 private:
  struct Data {
    const Collection* collection = nullptr;
    std::shared_ptr<const NodeList> list;
    Stretches stretches;
    Selection lengths;
    WorkArray<double> scalars;
    AtomicType scalar_type = AtomicType::AnyAtomic;
    std::vector<Sequence> values;
    Dictionary dictionary;
    Selection codes;
    mutable std::optional<Sequence> constant;
    std::size_t measured_rows = 0;
    std::size_t longest_row = 0;  // of those
    bool is_one_run = false;
  };

  static bool follow_one_another(std::span<const Stretch> stretches);
  static Item scalar_item(AtomicType type, double value) {
    if (type == AtomicType::Boolean) {
      return Item::from_boolean(value != 0);
    }
    return type == AtomicType::Double ? Item::from_double(value)
                                      : Item::from_integer(static_cast<std::int64_t>(value));
  }
  Sequence unlisted_value(std::size_t row) const {
    return scalars_ != nullptr && lengths_[row] > 0 ? item(row, 0)
                                                    : sequence_of_length(lengths_[row]);
  }
  const Sequence& listed_value(std::size_t row) const;

  std::shared_ptr<Data> data_ = std::make_shared<Data>();
  const Stretch* stretches_ = nullptr;
  const Sequence* values_ = nullptr;
  const std::uint32_t* lengths_ = nullptr;
  const double* scalars_ = nullptr;
  const std::uint32_t* codes_ = nullptr;  // into `values_`
  std::size_t row_mask_ = 0;
};

// A column of `value_of(row)`.
template <typename ValueOf>
Column make_column(std::size_t rows, ValueOf value_of) {
  if (rows == 1) {
    return Column(Sequence(value_of(std::size_t{0})));
  }
  std::vector<Sequence> values(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    check_interrupts();
    values[row] = value_of(row);
  }
  return Column(std::move(values));
}

// A column of one scalar in each row.
template <typename ValueOf>
Column make_scalars(std::size_t rows, AtomicType type, ValueOf value_of) {
  WorkArray<double> values(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    check_interrupts();
    values[row] = static_cast<double>(value_of(row));
  }
  return Column::of_scalars(type, std::move(values), Selection(rows, 1));
}

inline bool is_exact_as_double(std::int64_t integer) {
  constexpr std::int64_t kLargestExact = std::int64_t{1} << 53;
  return integer <= kLargestExact && integer >= -kLargestExact;
}

// The rows that a function of these columns has to compute.
inline std::size_t distinct_rows(std::span<const Column> columns, std::size_t rows) {
  return std::ranges::all_of(columns, &Column::is_constant) ? 1 : rows;
}

inline std::uint64_t add_lengths(std::uint64_t left, std::uint64_t right) {
  if (left + right > INT64_MAX) {
    fail_query("XPDY0130", "a sequence has too many items to count");
  }
  return left + right;
}

}  // namespace xmlrox
