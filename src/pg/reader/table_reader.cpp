#include "pg/reader/table_reader.hpp"

#include <charconv>

#include "pg/call/query_cache.hpp"
#include "pg/call/xml_source.hpp"
#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

Datum xmlrox_node_in(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg {
namespace {

// Adds the column to the message of a core error.
template <typename Work>
auto in_column(std::size_t column, Work work) {
  try {
    return work();
  } catch (Error& error) {
    error.message += " in the path of column " + std::to_string(column + 1);
    throw;
  }
}

// Any other spelling, and every error, is left to the type's input function.
std::optional<std::int32_t> plain_integer(std::string_view text) {
  std::int32_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

}  // namespace

TableReader::TableReader(Signature signature, std::span<const ColumnType> types)
    : ItemReader(signature), columns_(types.size()) {
  for (std::size_t i = 0; i < types.size(); ++i) {
    columns_[i].type = types[i];
    call_pg([&] { look_up_type(columns_[i]); });
  }
}

void TableReader::look_up_type(Column& column) {
  const Oid element_type = get_element_type(column.type.type);
  column.is_array = OidIsValid(element_type) && get_array_type(element_type) == column.type.type;
  if (column.is_array) {
    column.type.type = element_type;
  }
  Oid input_function = InvalidOid;
  getTypeInputInfo(column.type.type, &input_function, &column.input_argument);
  fmgr_info(input_function, &column.input);
  column.is_node = column.input.fn_addr == xmlrox_node_in;
}

void TableReader::start(std::span<const ReaderInput> inputs, const RunOptions& options) {
  row_.node.reset();
  for (Column& column : columns_) {
    column.cells = nullptr;
  }
  end_run();
  call().bind_query(inputs.front().arguments);
  column_options_.settings = options.settings;
  const Datum paths = inputs.front().arguments[call().signature().columns_position()].value;
  const std::string_view bytes = bytes_of(paths);
  if (bytes != paths_argument_ || call().options() != paths_options_) {
    bind_paths(paths);
    paths_argument_ = bytes;
    paths_options_ = call().options();
    call().note_columns(std::ranges::any_of(
        columns_, [](const Column& column) { return column.path->is_slow_to_walk(); }));
  }
  ItemReader::start(inputs, options);
}

bool TableReader::next() {
  row_.node.reset();
  return ItemReader::next();
}

void TableReader::bind_paths(Datum paths) {
  Datum* texts = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  call_pg([&] {
    deconstruct_array(DatumGetArrayTypeP(paths), TEXTOID, -1, false, TYPALIGN_INT, &texts, &nulls,
                      &count);
  });
  if (static_cast<std::size_t>(count) != columns_.size()) {
    fail_sql(ERRCODE_DATATYPE_MISMATCH, "xmlrox.rows has " + std::to_string(count) +
                                            " column paths for " + std::to_string(columns_.size()) +
                                            " declared columns");
  }
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (nulls[i]) {
      fail_sql(ERRCODE_NULL_VALUE_NOT_ALLOWED,
               "the path of column " + std::to_string(i + 1) + " is null");
    }
    Column& column = columns_[i];
    column.path_text = utf8_of(texts[i]);
    column.path = in_column(i, [&] { return compiled_query(column.path_text, call().options()); });
  }
}

NullableDatum TableReader::column(int /*member*/, int column) {
  if (!row_.node) {
    const Item row = rows().item();
    if (!row.is_node()) {
      fail_query("XPTY0004", "the row path of xmlrox.rows must select nodes");
    }
    row_.node = row.node();
  }
  current_column_ = column;
  Column& target = columns_[column];
  column_options_.wants_first_rows = !target.is_array;
  return in_column(column, [&] { return read_cell(target); });
}

NullableDatum TableReader::read_cell(Column& column) {
  if (column_options_.settings.optimizer != Optimizer::Off && Cells::suits(rows())) {
    if (!column.cells) {
      column.cells = std::make_unique<Cells>(column.path, call().environment(), column_options_);
    }
    if (Rows* items = column.cells->at(rows())) {
      return convert_items(column, *items);
    }
  }
  if (!column.is_array && !column.is_node && column.type.type != XMLOID) {
    if (const std::optional<Pre> first = column.path->walk_to_first(row_, column_options_)) {
      return *first == kNoPre ? empty_cell(column)
                              : convert_value(column, row_.node->tree().value(*first, scratch_));
    }
  }
  return convert_items(column, *column.path->run(row_, call().environment(), column_options_));
}

NullableDatum TableReader::convert_items(Column& column, Rows& items) {
  if (!items.next()) {
    return empty_cell(column);
  }
  return column.is_array ? collect_array(column, items) : convert_item(column, items);
}

NullableDatum TableReader::empty_cell(Column& column) {
  column.advice.after_no_rows(call(), column.path_text, row_, column_options_);
  if (column.is_array) {
    return not_null(
        call_pg([&] { return PointerGetDatum(construct_empty_array(column.type.type)); }));
  }
  if (!column.input.fn_strict) {  // a domain, which may forbid NULL
    read_input(column, nullptr);
  }
  return kNullDatum;
}

NullableDatum TableReader::convert_item(Column& column, Rows& rows) {
  if (column.type.type == XMLOID) {
    std::string xml;
    do {
      check_interrupts();
      rows.serialize(xml);
    } while (!column.is_array && rows.next());
    return not_null(make_xml(xml));
  }
  if (column.is_node) {
    const std::optional<StoredNode> node = stored_node(rows);
    return node ? NodeFields().get(Field::Node, *node) : kNullDatum;
  }
  return convert_value(column, rows.value());
}

NullableDatum TableReader::convert_value(Column& column, std::string_view value) {
  if (column.type.type == TEXTOID) {
    return not_null(make_text(value));
  }
  if (column.type.type == INT4OID || column.type.type == INT8OID) {
    if (const std::optional<std::int32_t> number = plain_integer(value)) {
      return not_null(column.type.type == INT4OID ? Int32GetDatum(*number)
                                                  : Int64GetDatum(*number));
    }
  }
  input_text_ = to_server(value);
  return not_null(read_input(column, input_text_.data()));
}

Datum TableReader::read_input(Column& column, char* text) {
  return call_pg([&] {
    ErrorContextCallback context = {error_context_stack, name_cell_in_error, this};
    error_context_stack = &context;
    const Datum value =
        InputFunctionCall(&column.input, text, column.input_argument, column.type.modifier);
    error_context_stack = context.previous;
    return value;
  });
}

// By the document's id, since no block may be read for its uri while an error is being raised.
void TableReader::name_cell_in_error(void* reader) {
  const auto& self = *static_cast<const TableReader*>(reader);
  const Segment* segment = self.row_.node ? self.row_.node->tree().as_segment() : nullptr;
  if (segment == nullptr || !is_stored(*segment)) {
    errcontext("column %d of xmlrox.rows", self.current_column_ + 1);
    return;
  }
  errcontext("column %d of xmlrox.rows, in the document with id %lld", self.current_column_ + 1,
             static_cast<long long>(segment->order(self.row_.node->pre()).document));
}

NullableDatum TableReader::collect_array(Column& column, Rows& rows) {
  const Oid type = column.type.type;
  ArrayBuildState* array =
      call_pg([&] { return initArrayResult(type, CurrentMemoryContext, false); });
  do {
    check_interrupts();
    const NullableDatum element = convert_item(column, rows);
    call_pg([&] {
      accumArrayResult(array, element.value, element.isnull, type, CurrentMemoryContext);
    });
  } while (rows.next());
  return not_null(call_pg([&] { return makeArrayResult(array, CurrentMemoryContext); }));
}

}  // namespace xmlrox::pg
