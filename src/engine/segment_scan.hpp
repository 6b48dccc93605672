#pragma once

#include <optional>
#include <vector>

#include "engine/accelerator.hpp"
#include "engine/query.hpp"

namespace xmlrox {

// What the scans of all segments share in one run of a query's top paths.
struct PathScanContext {
  const Plans& plans;
  RunContext& run;
  GraphAccelerator& accelerator;
  Evaluator& evaluator;
  Focus focus;
  std::optional<ValueTest> test;
  bool wants_first_rows;
};

// Runs the top paths on the live documents of one segment: at once, or for a reader that may stop
// early, in growing windows.
class SegmentScan {
 public:
  SegmentScan(const PathScanContext& context, ScopePart part) : context_(context), part_(part) {}

  const Segment& segment() const { return *part_.segment; }

  // The next results in order; empty only at the end.
  NodeSet next_batch();

  // Instead of `next_batch`.
  std::uint64_t count();

 private:
  PreRange next_window();
  PathResult run_graphs(PreRange window, bool wants_count_only) const;
  NodeSet walk_documents(PreRange window) const;
  PathResult run(PreRange window, bool wants_count_only);

  const PathScanContext& context_;
  ScopePart part_;
  Pre next_pre_ = 0;
  std::uint64_t window_nodes_ = 0;
};

}  // namespace xmlrox
