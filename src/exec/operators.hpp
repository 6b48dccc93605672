// The operators of an Executor, by the file that has them.
#pragma once

#include "exec/executor.hpp"

namespace xmlrox {

// leaves.cpp
Column run_evaluator(Executor& executor, const Plan& plan, Batch& batch);
Column read_global(Executor& executor, const Plan& plan, Batch& batch);
Column read_focus(Executor& executor, const Plan& plan, Batch& batch);
Column read_root(Executor& executor, const Plan& plan, Batch& batch);
Column read_documents(Executor& executor, const Plan& plan, Batch& batch);

// memos.cpp
Column run_memo(Executor& executor, const Plan& plan, Batch& batch, Need need);
Column run_per_value(Executor& executor, const Plan& plan, Batch& batch);
Column run_per_path(Executor& executor, const Plan& plan, Batch& batch);

// conditions.cpp
Selection select_rows(Executor& executor, const Plan& plan, Batch& batch);

// branches.cpp
Column run_branches(Executor& executor, const Plan& plan, Batch& batch, Need need);
Column run_sequence(Executor& executor, const Plan& plan, Batch& batch, Need need);
Column run_try(Executor& executor, const Plan& plan, Batch& batch);
Column run_user_call(Executor& executor, const Plan& plan, Batch& batch, Need need);

// The rows of a batch that take one branch of an If, a Switch or a Typeswitch.
struct Branch {
  const Plan* plan;
  Selection rows;
  std::unique_ptr<Batch> batch;
};
std::vector<Branch> split_into_branches(Executor& executor, const Plan& plan, Batch& batch);
// The batch for the body of a UserCall; null when the calls nest too deep for batches.
std::unique_ptr<Batch> enter_function(Executor& executor, const Plan& call, Batch& batch);

// calls.cpp
std::vector<Column> evaluate_inputs(Executor& executor, const Plan& plan, Batch& batch);
Column run_call(Executor& executor, const Plan& plan, Batch& batch, Need need);
Column call_with(Executor& executor, const Plan& plan, Batch& batch,
                 std::span<const Column> arguments);
Column run_operator(Executor& executor, const Plan& plan, Batch& batch, Need need);
Column run_count(Executor& executor, const Plan& plan, Batch& batch);

// node_operators.cpp
Column run_union(Executor& executor, const Plan& plan, Batch& batch, Need need);
// Nothing unless one side is long and shared. Of a union it gives only the length.
std::optional<Column> combine_with_shared_nodes(Executor& executor, const Plan& plan,
                                                std::span<const Column> sides, std::size_t rows,
                                                Need need);

// comparisons.cpp
Column run_comparison(Executor& executor, const Plan& plan, Batch& batch);
Selection select_comparison(Executor& executor, const Plan& plan, Batch& batch);
// With the values of its operands.
Selection select_compared(Executor& executor, const Plan& plan, const Column& left,
                          const Column& right, std::size_t rows);

// pipelines.cpp
Column run_pipeline(Executor& executor, const Plan& plan, Batch& batch, Need need);
Column start_pipeline(Executor& executor, const Plan& plan, Batch& batch);
Column apply_operators(Executor& executor, PlanSpan operators, Column input, Batch& batch,
                       Need need);

// filters.cpp
Column apply_filters(Executor& executor, PlanSpan tests, Column input, Batch& batch, Need need);
Column apply_position(Executor& executor, const PositionPlan& plan, const Column& input,
                      Batch& batch);
Column apply_each(Executor& executor, const Plan& plan, const Column& input, Batch& batch,
                  Need need);

// graphs.cpp
Column apply_graph(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch,
                   Need need);
// With no graph over all the steps.
Column apply_stepwise(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch,
                      Need need);
std::optional<Selection> select_by_semi_join(Executor& executor, const GraphPlan& plan,
                                             Batch& batch);
// Whether the graph is quicker than a walk from these contexts.
bool is_worth_a_graph(Executor& executor, const GraphPlan& plan, const Column& contexts,
                      std::size_t rows);
// Whether to run the graph for so many more values of its variables, rather than join by value.
bool prefers_look_ups(Executor& executor, const GraphPlan& plan, const Column& contexts,
                      std::size_t searches);

// value_join.cpp
Column apply_value_join(Executor& executor, const JoinPlan& plan, const Column& input, Batch& batch,
                        Need need);
// The positions in each row of the items that may pass. Nothing when all must be tested.
std::optional<Column> positions_of_matches(Executor& executor, const JoinPlan& plan,
                                           const Column& input, Batch& batch);

// loops.cpp
Column run_flwor(Executor& executor, const Plan& plan, Batch& batch, Need need);

// construction.cpp
Column build_elements(Executor& executor, const Plan& plan, Batch& batch, Need need);

// streams.cpp
std::unique_ptr<ItemStream> open_stream(Executor& executor, const Plan& plan, Batch& batch,
                                        Reading reading);
Column run_limit(Executor& executor, const Plan& plan, Batch& batch);
std::unique_ptr<ItemStream> one_piece(Column value);
Column concatenate_rows(const Column& values, std::size_t rows, Need need);
// All its pieces as one row.
Column drain(ItemStream& stream, Need need);

}  // namespace xmlrox
