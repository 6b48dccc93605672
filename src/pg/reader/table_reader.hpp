#pragma once

#include <deque>

#include "engine/cells.hpp"
#include "engine/named_columns.hpp"
#include "engine/row_numbers.hpp"
#include "pg/reader/converter.hpp"
#include "pg/reader/item_reader.hpp"

namespace xmlrox::pg {

// Reads `rows` and `try_rows`: a row for each node, whose columns have relative paths or go by
// their names.
class TableReader final : public ItemReader {
 public:
  TableReader(Signature signature, std::span<const ColumnType> types);

  void start(std::span<const ReaderInput> inputs, const RunOptions& options) override;
  bool next() override;
  NullableDatum column(int member, int column) override;
  void stop() override;
  void finish_statement() override { refusals_.warn(); }

 private:
  struct Column {
    Converter converter;
    std::string path_text = {};
    std::shared_ptr<const Query> path = {};
    NamespaceAdvice advice = {};
    std::unique_ptr<Cells> cells = {};  // of the current run, once its rows come many at a time
  };

  bool runs_documents_apart() const override { return runs_documents_apart_; }
  void begin_run(const RunOptions& options) override;
  void bind_paths(Datum paths);
  void read_row();
  NullableDatum read_cell(Column& column);
  NullableDatum convert_items(Column& column, Rows& items);
  NullableDatum empty_cell(Column& column);
  NullableDatum after_refused_cast(Column& column, const Error& error);

  Source row_;  // has no node until a column of the current row is read
  Refusals refusals_;
  std::vector<std::string> names_;
  std::deque<Column> columns_;
  std::optional<NamedColumns> by_name_;  // in place of the columns' paths
  std::string paths_argument_;           // these two made those paths
  CompileOptions paths_options_;
  RunOptions column_options_;
  bool may_batch_ = false;
  bool uses_position_ = false;
  bool uses_size_ = false;
  bool runs_documents_apart_ = false;
  std::optional<RowNumbers> numbers_;
};

}  // namespace xmlrox::pg
