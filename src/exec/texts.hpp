// Reads the texts of a column without making items of them, and numbers distinct texts.
#pragma once

#include "exec/column.hpp"
#include "join/value_reader.hpp"

namespace xmlrox {

class TextReader {
 public:
  explicit TextReader(Column column);

  // Whether every item is a node, a string or an untyped value.
  static bool has_only_texts(const Column& column, std::size_t rows);
  static bool has_single_texts(const Column& column, std::size_t rows) {
    return column.longest_row(rows) <= 1 && has_only_texts(column, rows);
  }

  const Column& column() const { return column_; }
  // Valid until the next read of any column.
  std::string_view text(std::size_t row, std::size_t index) {
    if (stored_) {
      return stored_->value(column_.nodes(), column_.stretch(row).begin + index);
    }
    check_interrupts();
    const Item& item = column_.value(row)[index];
    return item.is_node() ? item.node_value(scratch_) : item.string();
  }
  // The first text, or an empty one.
  std::string_view operator[](std::size_t row) {
    return column_.size(row) == 0 ? std::string_view() : text(row, 0);
  }
  // As fn:data, for any column.
  Sequence atomized(std::size_t row);

 private:
  Column column_;
  std::unique_ptr<ValueReader> stored_;
  std::string scratch_;
};

// Gives distinct texts the numbers 0, 1, 2, ... in the order in which they first come.
class TextDictionary {
 public:
  static constexpr std::uint32_t kNone = UINT32_MAX;

  std::size_t size() const { return ends_.size(); }
  std::size_t bytes() const { return bytes_.size(); }
  // Makes room for so many texts.
  void reserve(std::size_t count);
  std::uint32_t add(std::string_view text);
  // For each of the texts of these rows, in order. `find_all` gives kNone for an unknown one.
  Selection add_all(TextReader& texts, Stretch rows);
  Selection find_all(TextReader& texts, Stretch rows) const;
  std::string_view operator[](std::size_t number) const {
    const std::size_t begin = number == 0 ? 0 : ends_[number - 1];
    return {bytes_.data() + begin, ends_[number] - begin};
  }

 private:
  struct Bucket {
    std::uint32_t hash;
    std::uint32_t number;
  };

  std::uint32_t add(std::string_view text, std::uint32_t hash);
  template <typename NumberOf>
  Selection number_all(TextReader& texts, Stretch rows, NumberOf number_of) const;
  // The bucket that holds the text, or the free one where it belongs.
  std::size_t probe(std::string_view text, std::uint32_t hash) const;

  WorkArray<char> bytes_;
  WorkArray<std::size_t> ends_;
  WorkArray<Bucket> buckets_ = WorkArray<Bucket>(16, {0, kNone});
};

}  // namespace xmlrox
