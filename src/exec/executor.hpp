// Runs a plan: it evaluates each operator for a whole batch of rows, and pulls long results in
// pieces.
#pragma once

#include "eval/content_writer.hpp"
#include "exec/batch.hpp"
#include "graph/run_context.hpp"
#include "plan/query_plan.hpp"

namespace xmlrox {

// What the reader of a value needs of it.
enum class Need : std::uint8_t {
  Items,
  Markup,  // the items, but a new element may come as its serialization: see `is_markup`
  First,   // the items, but those after the first may be left out
  Count,   // any sequence of the same length
  Any,     // any sequence that is empty when the value is
};

inline bool wants_items(Need need) {
  return is_any_of(need, Need::Items, Need::Markup, Need::First);
}

inline bool wants_one(Need need) {
  return is_any_of(need, Need::First, Need::Any);
}

// The value of one row, a piece at a time.
class ItemStream {
 public:
  virtual ~ItemStream() = default;
  // A column of one row, which may be empty. Nothing at the end.
  virtual std::optional<Column> next() = 0;
};

struct Reading {
  Need need = Need::Items;
  bool stops_early = false;  // so the first pieces should come cheap
};

// What a run keeps for an operator from one batch to the next.
struct OperatorState {
  virtual ~OperatorState() = default;
};

// What it is given must outlive it, and it must outlive its streams and the items of functions.
class Executor final : private Subplans {
 public:
  Executor(const QueryPlan& query, const Environment& environment, const Collection* source,
           RunContext& context);
  ~Executor() override;

  // One row with the query's focus, valid until the next call. An absent `context` is as for
  // Evaluator::start.
  Batch& start(Item context = {}, std::size_t position = 1, std::size_t size = 1);

  Column evaluate(const Plan& plan, Batch& batch, Need need = Need::Items);
  // The rows for which its effective boolean value is true.
  Selection select(const Plan& plan, Batch& batch);
  // For a batch of one row, which must outlive the stream.
  std::unique_ptr<ItemStream> open(const Plan& plan, Batch& batch, Reading reading);

  // A parallel query gives an operator the value that all processes have found, or lets a loop
  // run over a share of its input.
  struct Given {
    const Plan* plan;
    Column value;
    std::uint64_t offset = 0;  // of the share in all of the input
  };
  void give(Given given);
  const Given* given(const Plan& plan) const {
    const auto found = std::ranges::find(given_, &plan, &Given::plan);
    return found == given_.end() ? nullptr : &*found;
  }

  // The rest serves the operators.

  const QueryPlan& query() const { return query_; }
  const Module& module() const { return query_.module(); }
  Evaluator& evaluator() { return evaluator_; }
  RunContext& context() const { return context_; }
  bool uses_cost_thresholds() const { return context_.settings.uses_cost_thresholds; }
  // The state belongs to one class for each operator.
  template <typename State>
  State& state_of(const Plan& plan) {
    std::unique_ptr<OperatorState>& state = states_[plan.id];
    if (!state) {
      state = std::make_unique<State>();
    }
    return static_cast<State&>(*state);
  }
  struct KeptResult {
    Column input;
    Column output;
  };
  std::optional<KeptResult>& kept_result(const Plan& plan) { return kept_results_[&plan]; }
  // Grows with the memory that operators take, and never shrinks.
  std::size_t memory_taken();

  // Calls `work(row, focus)` for each row, with the variables of `facts` bound in the evaluator.
  void for_each_row(const Facts& facts, Batch& batch,
                    Callback<void(std::size_t, const Focus&)> work);

  // Tries `fast`, which may do work that the query as written would not. After an error, the
  // evaluator alone runs `as_written` for each row, and raises the error again if it is due.
  Column speculate(const Expr& expr, Batch& batch, Callback<Column()> fast,
                   Callback<Sequence(std::size_t, const Focus&)> as_written);

 private:
  friend class BatchSizer;

  Sequence evaluate(const Expr& expr, const Focus& focus) override;
  bool exists(const Expr& expr, const Focus& focus) override;
  void enter_subplan(const Expr& expr, const Focus& focus, Batch& batch);
  template <typename Work>
  auto blaming_nodes(const Plan& plan, Batch& batch, const Work& work);
  bool blame_input(const Plan& plan, Batch& batch, Error& error);
  Column dispatch(const Plan& plan, Batch& batch, Need need);

  const QueryPlan& query_;
  RunContext& context_;
  Evaluator evaluator_;
  std::vector<std::unique_ptr<OperatorState>> states_;
  std::vector<std::size_t> batch_rows_;  // by operator
  std::map<const Plan*, std::optional<KeptResult>> kept_results_;
  std::optional<Batch> first_batch_;
  std::vector<Given> given_;
  std::size_t memory_taken_ = 0;
  std::size_t memory_held_ = 0;
};

// Chooses the number of rows in a loop's batches. It starts small, and grows them while they take
// little memory.
class BatchSizer {
 public:
  // `facts` are of all that the batches will meet.
  BatchSizer(Executor& executor, const Plan& loop, const Facts& facts, bool stops_early = false);
  std::size_t next();
  // For a batch of some of these.
  std::size_t next(const Column& items);

 private:
  Executor& executor_;
  std::size_t& rows_;  // lasts from one run of the loop to the next
  bool reads_neighbours_;
  std::size_t most_rows_;
  bool is_guessed_;
  std::optional<std::size_t> memory_before_;
};

}  // namespace xmlrox
