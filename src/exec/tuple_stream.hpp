// The tuples of a FLWOR's clauses, a batch at a time.
#pragma once

#include "exec/executor.hpp"

namespace xmlrox {

// What the clauses of one run of a FLWOR share.
struct LoopRun {
  Executor& executor;
  const Plan& flwor;
  Batch& input;  // its rows are the origins of the tuples
  bool stops_early = false;
  std::vector<bool> is_finished = {};  // unless empty, by origin: no more of its tuples are wanted
};

// Batches come in the order of their origins.
class TupleStream {
 public:
  virtual ~TupleStream() = default;
  // Valid until the next call. Null at the end.
  virtual Batch* next() = 0;
  // Instead of `next`.
  virtual std::uint64_t count();
};

// The tuples that `clauses` make of those of `source`, or else of the run's input.
std::unique_ptr<TupleStream> open_clauses(LoopRun& run, PlanSpan clauses,
                                          std::unique_ptr<TupleStream> source = nullptr);
std::unique_ptr<TupleStream> single_batch(Batch& batch);

std::unique_ptr<TupleStream> open_sort(LoopRun& run, const Plan& clause,
                                       std::unique_ptr<TupleStream> source, bool stops_early);
std::unique_ptr<TupleStream> open_group(LoopRun& run, const Plan& clause,
                                        std::unique_ptr<TupleStream> source);
std::unique_ptr<TupleStream> open_graph_join(LoopRun& run, const GraphJoinPlan& clause,
                                             std::unique_ptr<TupleStream> source);

inline PlanSpan clauses_of(const Plan& flwor) {
  return PlanSpan(flwor.inputs).first(flwor.inputs.size() - 1);
}

// For a batch of one row.
std::unique_ptr<ItemStream> open_flwor(Executor& executor, const Plan& plan, Batch& batch,
                                       Reading reading);

}  // namespace xmlrox
