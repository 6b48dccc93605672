// Runs graphs from whole documents, a segment at a time, and gives their nodes in document order.
#pragma once

#include "exec/row_scope.hpp"
#include "graph/path_run.hpp"
#include "graph/segment_sieve.hpp"

namespace xmlrox {

class DocumentScan final : public ItemStream {
 public:
  // Whether a value is the documents of a collection, or one stored document.
  static bool can_start_at(const Column& start);

  // The union of the graphs' results, or with no graph the documents themselves. `test`, if any,
  // applies to the results and must outlive the scan, as must `batch`.
  DocumentScan(Executor& executor, std::vector<const GraphPlan*> graphs, const Column& start,
               Batch& batch, std::size_t row, Reading reading, const ValueTest* test = nullptr);
  ~DocumentScan() override;

  std::optional<Column> next() override;

 private:
  struct Cursor;

  std::size_t segment_count() const {
    return collection_ != nullptr ? collection_->segment_count() : 1;
  }
  DocumentId first_unopened_document() const;
  std::optional<std::vector<Pre>> sift(std::size_t segment);
  std::unique_ptr<Cursor> open_next_segment();  // null if it can have no result
  std::uint64_t longest_window(const Summary& summary) const;
  PreRange next_window(Cursor& cursor) const;
  PathResult run_graphs(const Cursor& cursor, PreRange window);
  PathResult run(Cursor& cursor);
  void refill(Cursor& cursor);

  Executor& executor_;
  std::vector<const GraphPlan*> graphs_;
  const Collection* collection_;
  const Segment* only_segment_ = nullptr;
  PreRange only_document_ = {};
  Batch row_;
  RowScope scope_;
  Reading reading_;
  const ValueTest* test_;
  std::optional<std::vector<SegmentSieve>> sieves_;  // one for each graph
  std::size_t next_segment_ = 0;
  // Segments can interleave their documents, so several may be open.
  std::vector<std::unique_ptr<Cursor>> cursors_;
};

// The union of the graphs' results from some documents of a segment, with no graph over all steps.
NodeSet run_stepwise(Executor& executor, std::span<const GraphPlan* const> graphs,
                     const ScopePart& documents, Batch& row);

// Whether a graph over all of the plan's steps has met a value that it has no rule for.
bool& has_declined(Executor& executor, const GraphPlan& plan);

}  // namespace xmlrox
