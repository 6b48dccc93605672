#pragma once

#include "engine/query.hpp"
#include "exec/column.hpp"
#include "join/value_reader.hpp"

namespace xmlrox {

// Rows that are the items of one row of a column after those of another.
class ColumnRows : public Rows {
 public:
  explicit ColumnRows(Language language) : is_xpath1_(language == Language::XPath1) {}

  bool next() override { return ++index_ < size_ || advance(); }
  Item item() override { return piece_.item(row_, index_); }
  std::string_view value() override;
  std::optional<StoredNode> stored_node() override;
  std::optional<NodeAddress> address() override;
  void serialize(std::string& out) override;
  std::optional<Upcoming> upcoming() override;
  void skip(std::size_t rows) override { index_ += rows; }
  std::uint64_t count() override;

 protected:
  // Calls `read` with more items, if there are any.
  virtual bool read_more() = 0;
  void read(const Column& piece, std::size_t row = 0);

 private:
  bool advance();
  std::size_t place() const { return piece_.stretch(row_).begin + index_; }

  bool is_xpath1_;
  Column piece_;
  std::size_t row_ = 0;
  std::size_t index_ = 0;
  std::size_t size_ = 0;
  std::uint64_t pieces_ = 0;
  std::unique_ptr<ValueReader> values_;
  const Segment* valued_segment_ = nullptr;
  Item current_;
  std::string scratch_;
};

// What a row gives as its value and as XML, whoever computed its item.
std::string_view row_value(const Item& item, bool is_xpath1, std::string& scratch);
void serialize_row(const Item& item, bool is_xpath1, std::string& out);
std::optional<StoredNode> as_stored_node(const Item& item);

}  // namespace xmlrox
