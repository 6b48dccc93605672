#pragma once

#include "engine/cells.hpp"
#include "pg/reader/item_reader.hpp"

namespace xmlrox::pg {

// Reads `rows`: a row for each node, with a relative path for each column.
class TableReader final : public ItemReader {
 public:
  TableReader(Signature signature, std::span<const ColumnType> types);

  void start(std::span<const ReaderInput> inputs, const RunOptions& options) override;
  bool next() override;
  NullableDatum column(int member, int column) override;

 private:
  struct Column {
    ColumnType type;  // of the elements, if it is an array
    bool is_array;    // then it gets every item, not the first
    bool is_node;     // of type xmlrox.node
    FmgrInfo input;   // of `type`
    Oid input_argument;
    std::string path_text;
    std::shared_ptr<const Query> path;
    NamespaceAdvice advice;
    std::unique_ptr<Cells> cells;  // of the current run, once its rows come many at a time
  };

  static void look_up_type(Column& column);
  void bind_paths(Datum paths);
  NullableDatum read_cell(Column& column);
  NullableDatum empty_cell(Column& column);
  NullableDatum convert_items(Column& column, Rows& items);
  NullableDatum convert_item(Column& column, Rows& rows);
  NullableDatum convert_value(Column& column, std::string_view value);
  NullableDatum collect_array(Column& column, Rows& rows);
  Datum read_input(Column& column, char* text);
  static void name_cell_in_error(void* reader);

  std::vector<Column> columns_;
  std::string paths_argument_;  // these two made the columns' paths
  CompileOptions paths_options_;
  RunOptions column_options_;
  Source row_;  // has no node until a column of the current row is read
  int current_column_ = 0;
  std::string input_text_;
  std::string scratch_;
};

}  // namespace xmlrox::pg
