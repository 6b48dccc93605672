#include "pg/reader/table_reader.hpp"

#include "pg/call/query_cache.hpp"
#include "pg/call/traps.hpp"
#include "pg/guard.hpp"
#include "pg/text.hpp"
#include "xdm/node_place.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/array.h"
}

namespace xmlrox::pg {

TableReader::TableReader(Signature signature, std::span<const ColumnType> types)
    : ItemReader(signature) {
  Refusals* refusals = signature.kind == CallKind::TryRows ? &refusals_ : nullptr;
  for (const ColumnType& type : types) {
    names_.emplace_back(to_utf8(NameStr(type.name)));
    columns_.push_back({Converter(type, call(), row_, refusals)});
  }
}

void TableReader::start(std::span<const ReaderInput> inputs, const RunOptions& options) {
  stop();
  call().bind_query(inputs.front().arguments);
  column_options_.settings = options.settings;
  const Datum paths = inputs.front().arguments[call().signature().columns_position()].value;
  const std::string_view bytes = bytes_of(paths);
  if (bytes != paths_argument_ || call().options() != paths_options_) {
    paths_argument_.clear();
    bind_paths(paths);
    paths_argument_ = bytes;
    paths_options_ = call().options();
  }
  // A node that is constructed, or read from elsewhere, does not tell which document gave it.
  runs_documents_apart_ = (uses_position_ || uses_size_) && call().signature().reads_collection() &&
                          !call().query()->traits().stays_in_document();
  ItemReader::start(inputs, options);
}

void TableReader::stop() {
  row_.node.reset();
  numbers_.reset();
  for (Column& column : columns_) {
    column.cells = nullptr;
  }
  ItemReader::stop();
}

void TableReader::begin_run(const RunOptions& options) {
  const std::optional<Node>& source = call().source().node;
  may_batch_ = options.settings.optimizer != Optimizer::Off &&
               (!source || source->tree().as_packed() == nullptr ||
                call().query()->traits().reads_collections);
  if (uses_position_ || uses_size_) {
    numbers_.emplace(call().signature().reads_collection() && !runs_documents_apart_,
                     uses_size_ ? call().run(options) : nullptr);
  }
}

bool TableReader::next() {
  row_.node.reset();
  const bool has_row = ItemReader::next();
  if (has_row && numbers_) {
    numbers_->number(rows(), row_);
  }
  return has_row;
}

void TableReader::bind_paths(Datum paths) {
  Datum* texts = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  call_pg([&] {
    deconstruct_array(DatumGetArrayTypeP(paths), TEXTOID, -1, false, TYPALIGN_INT, &texts, &nulls,
                      &count);
  });
  if (count != 0 && static_cast<std::size_t>(count) != columns_.size()) {
    fail_sql(ERRCODE_DATATYPE_MISMATCH, "xmlrox.rows has " + std::to_string(count) +
                                            " column paths for " + std::to_string(columns_.size()) +
                                            " declared columns");
  }
  by_name_.reset();
  if (count == 0) {
    by_name_.emplace(names_);
  }
  TreeNeeds needs;
  uses_position_ = uses_size_ = false;
  for (int i = 0; i < count; ++i) {
    Column& column = columns_[i];
    if (nulls[i]) {
      fail_sql(ERRCODE_NULL_VALUE_NOT_ALLOWED,
               "the path of " + column.converter.subject() + " is null");
    }
    column.path_text = utf8_of(texts[i]);
    try {
      column.path = compiled_query(column.path_text, call().options());
    } catch (Error& error) {
      error.message += " in the path of " + column.converter.subject();
      throw;
    }
    warn_of_ordered_text(*column.path, call().environment());
    const QueryTraits& traits = column.path->traits();
    needs.is_slow_to_walk |= column.path->is_slow_to_walk();
    needs.may_reach_document_node |= traits.may_reach_document_node;
    uses_position_ |= traits.uses_position;
    uses_size_ |= traits.uses_size;
  }
  call().note_columns(needs);
}

void TableReader::read_row() {
  const Item row = rows().item();
  if (!row.is_node()) {
    fail_query("XPTY0004", "the row path of xmlrox.rows must select nodes");
  }
  row_.node = row.node();
  if (by_name_) {
    by_name_->read_row(row.node());
  }
}

NullableDatum TableReader::column(int /*member*/, int column) {
  if (!row_.node) {
    read_row();
  }
  Column& target = columns_[column];
  if (by_name_) {
    Rows& nodes = by_name_->nodes_of(column, target.converter.is_array());
    return nodes.next() ? target.converter.of_items(nodes, call().query()->traits().constructs)
                        : target.converter.of_nothing();
  }
  column_options_.wants_first_rows = !target.converter.is_array();
  try {
    return read_cell(target);
  } catch (Error& error) {
    if (call().signature().kind == CallKind::TryRows && error.code == "FORG0001") {
      return after_refused_cast(target, error);
    }
    error.message += " in the path of " + target.converter.subject();
    name_refused_node(error);
    if (error.detail.empty() && error.kind == ErrorKind::Query) {
      error.detail = "The row is " + describe_place(row_.node.value()) + ".";
    }
    throw;
  }
}

NullableDatum TableReader::after_refused_cast(Column& column, const Error& error) {
  refusals_.add([&] {
    const std::string place = error.place_of_refused_text
                                  ? "at " + error.place_of_refused_text()
                                  : "from " + describe_place(row_.node.value());
    return "the value for " + column.converter.subject() + ", " + place + ": " + error.message;
  });
  return column.converter.is_array() ? kNullDatum : column.converter.of_nothing();
}

NullableDatum TableReader::read_cell(Column& column) {
  if (may_batch_ && Cells::suits(*column.path, rows())) {
    if (!column.cells) {
      column.cells = std::make_unique<Cells>(column.path, call().environment(), column_options_);
    }
    if (Rows* items = column.cells->at(rows())) {
      return convert_items(column, *items);
    }
  }
  if (column.converter.needs_first_node_only()) {
    if (const std::optional<Pre> first = column.path->walk_to_first(row_, column_options_)) {
      return *first == kNoPre ? empty_cell(column)
                              : column.converter.of_node(row_.node.value().at(*first));
    }
  }
  return convert_items(column, *column.path->run(row_, call().environment(), column_options_));
}

NullableDatum TableReader::convert_items(Column& column, Rows& items) {
  if (!items.next()) {
    return empty_cell(column);
  }
  return column.converter.of_items(
      items, column.path->traits().constructs || call().query()->traits().constructs);
}

NullableDatum TableReader::empty_cell(Column& column) {
  column.advice.after_no_rows(call(), column.path_text, row_, column_options_);
  return column.converter.of_nothing();
}

}  // namespace xmlrox::pg
