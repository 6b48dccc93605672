#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "pg/scan/program.hpp"

namespace xmlrox::pg::plan {

// The C++ side of a custom scan: runs a program and fills the scan tuple.
class ScanRun {
 public:
  // Evaluates the expression at this place on the scan tuple, and frees the tuple's memory.
  using QualTest = std::function<bool(int position)>;

  ScanRun(const ScanProgram& program, bool analyze, TupleTableSlot* slot, QualTest passes);

  // For the runs from the next start on; null for none.
  void share_with(Team* team) { options_.team = team; }

  // `values` are those of the plan's expressions, and need not outlive the call.
  void start(const NullableDatum* values);

  // Moves to the next row, and computes the columns that the plan's qual reads if there is one,
  // or else all of them.
  bool fetch();

  // Computes the columns that `fetch` has left out.
  void complete() { fill(late_columns_); }
  bool needs_completion() const { return !late_columns_.empty(); }

  void finish_statement() { reader_->finish_statement(); }
  std::vector<PlanNote> explain() { return reader_->explain(); }

 private:
  struct SlotColumn {
    ScanColumn source;
    std::size_t position;
  };

  std::unique_ptr<Reader> make_scan_reader();
  bool keeps_node(int member, StoredNode node);
  void fill(const std::vector<SlotColumn>& columns);
  void store(std::size_t position, NullableDatum datum) {
    slot_->tts_values[position] = datum.value;
    slot_->tts_isnull[position] = datum.isnull;
  }

  ScanProgram program_;
  TupleTableSlot* slot_;
  QualTest passes_;
  NodeFields qual_fields_;
  RunOptions options_;
  std::unique_ptr<Reader> reader_;
  std::vector<ReaderInput> inputs_;
  std::vector<SlotColumn> early_columns_;
  std::vector<SlotColumn> late_columns_;
  bool is_empty_ = true;  // whatever the data holds
  bool has_counted_ = false;
  std::int64_t rows_ = 0;  // so far, or in all when it counts
};

}  // namespace xmlrox::pg::plan
