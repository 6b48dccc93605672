#include "engine/column_rows.hpp"

#include "exec/executor.hpp"
#include "xdm/atomize.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {

std::string_view row_value(const Item& item, bool is_xpath1, std::string& scratch) {
  if (item.is_function()) {
    SerializationParameters parameters;
    parameters.method = OutputMethod::Adaptive;
    return scratch = serialize(item, parameters);
  }
  return is_xpath1 ? xpath1_string(item, scratch) : string_value(item, scratch);
}

void serialize_row(const Item& item, bool is_xpath1, std::string& out) {
  if (is_markup(item)) {
    out += item.string();
  } else if (item.is_atomic()) {
    std::string scratch;
    serialize_text(row_value(item, is_xpath1, scratch), out);
  } else {
    serialize_item(item, out);
  }
}

std::optional<StoredNode> as_stored_node(const Item& item) {
  const Segment* segment = item.is_node() ? item.tree().as_segment() : nullptr;
  return segment != nullptr ? std::optional(StoredNode{segment, item.pre()}) : std::nullopt;
}

void ColumnRows::read(const Column& piece, std::size_t row) {
  piece_ = piece;
  row_ = row;
  index_ = SIZE_MAX;
  size_ = piece.size(row);
  ++pieces_;
}

bool ColumnRows::advance() {
  while (read_more()) {
    check_interrupts();
    if (size_ > 0) {
      index_ = 0;
      return true;
    }
  }
  size_ = 0;
  return false;
}

std::string_view ColumnRows::value() {
  if (!piece_.is_stored()) {
    return row_value(current_ = item(), is_xpath1_, scratch_);
  }
  if (const Segment* segment = piece_.nodes().segment; valued_segment_ != segment) {
    values_ = std::make_unique<ValueReader>(*segment);
    valued_segment_ = segment;
  }
  return values_->value(piece_.nodes(), place());
}

std::optional<StoredNode> ColumnRows::stored_node() {
  return piece_.is_stored() ? StoredNode{piece_.nodes().segment, piece_.nodes().pres[place()]}
                            : as_stored_node(item());
}

std::optional<NodeAddress> ColumnRows::address() {
  if (piece_.is_stored()) {
    return piece_.nodes().address(place());
  }
  const std::optional<StoredNode> node = stored_node();
  return node ? std::optional(node->segment->address(node->pre)) : std::nullopt;
}

void ColumnRows::serialize(std::string& out) {
  serialize_row(item(), is_xpath1_, out);
}

std::optional<Rows::Upcoming> ColumnRows::upcoming() {
  return Upcoming{&piece_, row_, index_, pieces_};
}

std::uint64_t ColumnRows::count() {
  std::uint64_t rows = 0;
  for (; next(); ++rows) {
    check_interrupts();
  }
  return rows;
}

}  // namespace xmlrox
