#include "pg/reader/item_reader.hpp"

#include "pg/call/xml_source.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg {

void ItemReader::start(std::span<const ReaderInput> inputs, const RunOptions& options) {
  const ReaderInput& input = inputs.front();
  end_run();
  fields_.reset();
  collections_.refresh();
  call_.bind(input.arguments);
  options_ = options;
  options_.value_equals = input.filters.value;
  has_found_ = false;
  skips_unstored_ = input.filters.uri && !call_.query()->is_joinable();
  if (!input.filters.uri || call_.keep_only_document(*input.filters.uri)) {
    rows_ = call_.run(options_);
  }
}

bool ItemReader::next() {
  if (rows_ == nullptr) {
    return false;
  }
  while (rows_->next()) {
    has_found_ = true;
    if (!skips_unstored_ || stored_node(*rows_)) {
      return true;
    }
    check_interrupts();
  }
  end_run();
  if (!has_found_) {
    advice_.after_no_rows(call_, call_.source(), options_);
  }
  return false;
}

NullableDatum ItemReader::column(int /*member*/, int column) {
  const Field field = field_of(CallKind::XPath, column).value_or(Field::Value);
  if (field == Field::Value) {
    return not_null(make_text(rows_->value()));
  }
  if (field == Field::Xml) {
    xml_.clear();
    rows_->serialize(xml_);
    return not_null(make_xml(xml_));
  }
  if (field == Field::Node && call_.signature().kind != CallKind::XQuery) {
    return node_column();
  }
  const std::optional<StoredNode> node = stored_node(*rows_);
  return node ? fields_.get(field, *node) : kNullDatum;
}

// XPath stays in the collection of its source, and the engine often knows an address without
// reading the node.
NullableDatum ItemReader::node_column() {
  const std::optional<NodeAddress> address =
      call_.stored() == nullptr ? std::nullopt : rows_->address();
  return address ? not_null(make_node(call_.stored()->id(), *address)) : kNullDatum;
}

std::uint64_t ItemReader::count() {
  if (rows_ == nullptr || skips_unstored_) {
    return count_by_reading();
  }
  const std::uint64_t rows = rows_->count();
  end_run();
  if (rows == 0) {
    advice_.after_no_rows(call_, call_.source(), options_);
  }
  return rows;
}

std::vector<PlanNote> ItemReader::explain() {
  end_run();
  return notes_;
}

std::optional<StoredNode> ItemReader::stored_node(Rows& rows) {
  const std::optional<StoredNode> node = rows.stored_node();
  return node && is_stored(*node->segment) ? node : std::nullopt;
}

void ItemReader::end_run() {
  if (rows_ != nullptr && options_.analyze) {
    rows_->explain(notes_);
  }
  rows_ = nullptr;
}

}  // namespace xmlrox::pg
