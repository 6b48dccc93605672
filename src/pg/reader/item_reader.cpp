#include "pg/reader/item_reader.hpp"

#include "parallel/team_rows.hpp"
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
  options_.values = input.filters.values;
  may_advise_ = true;
  skips_unstored_ = input.filters.uris && !call_.query()->is_joinable();
  later_documents_.clear();
  if (input.filters.uris) {
    later_documents_ = documents_named(*call_.stored(), *input.filters.uris);
    std::ranges::reverse(later_documents_);
    may_advise_ = !later_documents_.empty();
    run_on_next_document();
  } else if (options.team != nullptr) {
    may_advise_ = false;  // the rows may all be in other processes
    rows_ = run_in_team(call_.query(), *call_.source().collection, call_.environment(), options_);
  } else {
    rows_ = call_.run(options_);
  }
}

void ItemReader::run_on_next_document() {
  end_run();
  if (!later_documents_.empty()) {
    call_.keep_only_document(later_documents_.back());
    later_documents_.pop_back();
    rows_ = call_.run(options_);
  }
}

bool ItemReader::next() {
  for (; rows_ != nullptr; run_on_next_document()) {
    while (rows_->next()) {
      may_advise_ = false;
      if (!skips_unstored_ || stored_node(*rows_)) {
        return true;
      }
      check_interrupts();
    }
  }
  if (std::exchange(may_advise_, false)) {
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
  std::uint64_t rows = 0;
  for (; rows_ != nullptr && !skips_unstored_; run_on_next_document()) {
    rows += rows_->count();
  }
  may_advise_ &= rows == 0;
  return rows + count_by_reading();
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
