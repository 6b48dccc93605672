#include "exec/executor.hpp"

#include <algorithm>

#include "base/memory.hpp"
#include "eval/refused_nodes.hpp"
#include "exec/operators.hpp"

namespace xmlrox {
namespace {

// Enough rows to pay for setting up a graph, and few enough to stay in the processor's cache.
constexpr std::size_t kBatchRows = 4096;
// Nothing is known of the memory that a row takes until a batch has run, but a node's size hints at
// it.
constexpr std::size_t kFirstBatchRows = 32;
constexpr std::size_t kMostFirstNodes = 256;
// Each batch may read all the neighbours of its rows again, so there must be few batches.
constexpr std::size_t kNeighbourBatchRows = std::size_t{1} << 20;
constexpr std::size_t kLightBatchRows = 16384;
constexpr std::size_t kBatchGrowth = 8;
constexpr std::size_t kBatchBytes = std::size_t{32} << 20;
// Without the thresholds, small documents too are cut into batches.
constexpr std::size_t kTestBatchRows = 5;

class ScopedSubplans {
 public:
  ScopedSubplans(Evaluator& evaluator, Subplans* subplans)
      : evaluator_(evaluator), outer_(evaluator.use_subplans(subplans)) {}
  ScopedSubplans(const ScopedSubplans&) = delete;
  ScopedSubplans& operator=(const ScopedSubplans&) = delete;
  ~ScopedSubplans() { evaluator_.use_subplans(outer_); }

 private:
  Evaluator& evaluator_;
  Subplans* outer_;
};

}  // namespace

BatchSizer::BatchSizer(Executor& executor, const Plan& loop, const Facts& facts, bool stops_early)
    : executor_(executor),
      rows_(executor.batch_rows_[loop.id]),
      reads_neighbours_(facts.reads_neighbours),
      most_rows_(loop.is_light ? kLightBatchRows : kBatchRows),
      is_guessed_(rows_ == 0 && !stops_early && !loop.is_light && !reads_neighbours_) {
  if (rows_ == 0 || stops_early) {
    rows_ = stops_early ? 1 : (is_guessed_ ? kFirstBatchRows : kLightBatchRows);
  }
}

std::size_t BatchSizer::next(const Column& items) {
  if (is_guessed_ && items.is_stored() && !items.nodes().empty()) {
    const NodeSet& nodes = items.nodes();
    const Summary& summary = nodes.segment->summary();
    constexpr std::uint64_t kBytesForEachNode = 32;
    const std::uint64_t most_expansion =
        summary.symbol_tables.empty() ? 1 : SymbolTable::kLongestSymbol;
    const std::uint64_t node_bytes =
        kBytesForEachNode + summary.text_bytes * most_expansion / summary.node_count();
    std::uint64_t bytes = 0;
    const std::size_t first = std::min<std::size_t>(items.stretch(0).begin, nodes.size() - 1);
    const std::size_t count = std::min(kMostFirstNodes, nodes.size() - first);
    for (std::size_t place = first; place < first + count; ++place) {
      bytes += (nodes.lasts[place] - nodes.pres[place] + 1) * node_bytes;
    }
    rows_ = std::clamp<std::size_t>(kBatchBytes * count / bytes, 1, kMostFirstNodes);
  }
  return next();
}

std::size_t BatchSizer::next() {
  is_guessed_ = false;
  const std::size_t memory = executor_.memory_taken();
  if (const std::optional<std::size_t> before = std::exchange(memory_before_, memory)) {
    const std::size_t bytes_for_each_row = (memory - *before) / rows_ + 1;
    const std::size_t most =
        reads_neighbours_
            ? kNeighbourBatchRows
            : std::clamp<std::size_t>(kBatchBytes / bytes_for_each_row,
                                      std::min(rows_ / 2 + 1, most_rows_), most_rows_);
    rows_ = std::min(rows_ * kBatchGrowth, most);
  }
  return executor_.uses_cost_thresholds() ? rows_ : std::min(rows_, kTestBatchRows);
}

Executor::Executor(const QueryPlan& query, const Environment& environment, const Collection* source,
                   RunContext& context)
    : query_(query),
      context_(context),
      evaluator_(query.module(), environment, source),
      states_(query.size()),
      batch_rows_(query.size()) {
  evaluator_.use_subplans(this);
}

Executor::~Executor() = default;

Batch& Executor::start(Item context, std::size_t position, std::size_t size) {
  const Focus focus = evaluator_.start(std::move(context), position, size);
  first_batch_.emplace(1, 0).bind_focus(focus, evaluator_.source());
  return *first_batch_;
}

void Executor::give(Given given) {
  std::erase_if(given_, [&](const Given& other) { return other.plan == given.plan; });
  given_.push_back(std::move(given));
}

std::size_t Executor::memory_taken() {
  const std::size_t held = charged_memory();
  memory_taken_ += held - std::min(held, std::exchange(memory_held_, held));
  return memory_taken_;
}

template <typename Work>
auto Executor::blaming_nodes(const Plan& plan, Batch& batch, const Work& work) {
  return evaluator_.at(*plan.expr, [&] {
    try {
      return work();
    } catch (Error& error) {
      if (!error.refused_text.empty()) {
        blame_input(plan, batch, error);
        error.refused_text.clear();
      }
      throw;
    }
  });
}

bool Executor::blame_input(const Plan& plan, Batch& batch, Error& error) {
  check_stack();
  return passes_texts_on(*plan.expr) && std::ranges::any_of(plan.inputs, [&](const Plan* input) {
           std::optional<Column> items;
           if (!may_hold_refused_node(*input->expr) ||
               !attempt([&] { items = evaluate(*input, batch); })) {
             return blame_input(*input, batch, error);
           }
           std::size_t row = 0;
           const std::size_t rows = items->is_constant() ? 1 : batch.size();
           while (row < rows && !blame_node_among(items->at(row), error)) {
             ++row;
           }
           return row < rows;
         });
}

Column Executor::evaluate(const Plan& plan, Batch& batch, Need need) {
  if (const Given* known = given(plan)) {
    return known->value;
  }
  Column values = blaming_nodes(plan, batch, [&] { return dispatch(plan, batch, need); });
  memory_taken();
  return values;
}

Selection Executor::select(const Plan& plan, Batch& batch) {
  return blaming_nodes(plan, batch, [&] { return select_rows(*this, plan, batch); });
}

std::unique_ptr<ItemStream> Executor::open(const Plan& plan, Batch& batch, Reading reading) {
  return evaluator_.at(*plan.expr, [&] { return open_stream(*this, plan, batch, reading); });
}

Column Executor::dispatch(const Plan& plan, Batch& batch, Need need) {
  if (plan.builds_elements && (wants_items(need) || plan.op == Op::Element)) {
    return build_elements(*this, plan, batch, need);
  }
  switch (plan.op) {
    case Op::Literal:
      return Column(plan.expr->as<LiteralExpr>().value);
    case Op::Variable:
      return batch.get(plan.expr->as<VariableExpr>().slot);
    case Op::Global:
      return read_global(*this, plan, batch);
    case Op::Focus:
      return read_focus(*this, plan, batch);
    case Op::Root:
      return read_root(*this, plan, batch);
    case Op::Documents:
      return read_documents(*this, plan, batch);
    case Op::Evaluator:
      return run_evaluator(*this, plan, batch);
    case Op::Memo:
      return run_memo(*this, plan, batch, need);
    case Op::PerValue:
      return run_per_value(*this, plan, batch);
    case Op::PerPath:
      return run_per_path(*this, plan, batch);
    case Op::Operator:
      return run_operator(*this, plan, batch, need);
    case Op::Call:
      return run_call(*this, plan, batch, need);
    case Op::Compare:
      return run_comparison(*this, plan, batch);
    case Op::Count:
      return run_count(*this, plan, batch);
    case Op::Union:
      return run_union(*this, plan, batch, need);
    case Op::Limit:
      return run_limit(*this, plan, batch);
    case Op::Sequence:
      return run_sequence(*this, plan, batch, need);
    case Op::If:
    case Op::Switch:
    case Op::Typeswitch:
      return run_branches(*this, plan, batch, need);
    case Op::Try:
      return run_try(*this, plan, batch);
    case Op::UserCall:
      return run_user_call(*this, plan, batch, need);
    case Op::Flwor:
      return run_flwor(*this, plan, batch, need);
    case Op::Pipeline:
      return run_pipeline(*this, plan, batch, need);
    default:
      return Column::booleans(batch.size(), select_rows(*this, plan, batch));
  }
}

void Executor::for_each_row(const Facts& facts, Batch& batch,
                            Callback<void(std::size_t, const Focus&)> work) {
  std::vector<Column> variables;
  variables.reserve(facts.free_variables.size());
  for (const Slot slot : facts.free_variables) {
    variables.push_back(batch.get(slot));
  }
  const auto read = [&](bool is_used, Slot slot) {
    return is_used ? std::optional(batch.get(slot)) : std::nullopt;
  };
  const std::optional<Column> items = read(facts.uses_focus(), kFocusItem);
  const std::optional<Column> positions = read(facts.uses_position, kFocusPosition);
  const std::optional<Column> sizes = read(facts.uses_size, kFocusSize);
  const auto number = [](const std::optional<Column>& column, std::size_t row) {
    return column && column->size(row) == 1
               ? static_cast<std::size_t>(column->item(row, 0).integer())
               : 1;
  };
  const Evaluator::Activation activation(evaluator_, batch.frame(query_.largest_frame()));
  for (std::size_t row = 0; row < batch.size(); ++row) {
    check_interrupts();
    for (std::size_t index = 0; index < variables.size(); ++index) {
      // A variable that keeps its value keeps the memos that depend on it.
      if (Sequence value = variables[index].at(row);
          !value.is_copy_of(evaluator_.variable(facts.free_variables[index]))) {
        evaluator_.bind(facts.free_variables[index], std::move(value));
      }
    }
    const bool is_source = items && items->as_documents() != nullptr;
    const Item item = items && !is_source && items->size(row) == 1 ? items->item(row, 0) : Item();
    work(row, {item.is_absent() ? nullptr : &item, number(positions, row), number(sizes, row),
               is_source});
  }
}

Column Executor::speculate(const Expr& expr, Batch& batch, Callback<Column()> fast,
                           Callback<Sequence(std::size_t, const Focus&)> as_written) {
  std::optional<Column> values;
  if (attempt([&] { values = fast(); })) {
    return std::move(*values);
  }
  Recording recording(context_, "Evaluator", [&] { return sketch(expr); });
  recording.say("Reason", "a batch met an error");
  recording.count("Rows", static_cast<double>(batch.size()));
  const ScopedSubplans none(evaluator_, nullptr);
  std::vector<Sequence> results(batch.size());
  for_each_row(expr.facts, batch,
               [&](std::size_t row, const Focus& focus) { results[row] = as_written(row, focus); });
  return Column(std::move(results));
}

void Executor::enter_subplan(const Expr& expr, const Focus& focus, Batch& batch) {
  for (const Slot slot : expr.facts.free_variables) {
    batch.bind(slot, Column(evaluator_.variable(slot)));
  }
  if (expr.facts.uses_focus()) {
    batch.bind_focus(focus, evaluator_.source());
  }
}

Sequence Executor::evaluate(const Expr& expr, const Focus& focus) {
  Batch batch(1, 0);
  enter_subplan(expr, focus, batch);
  return evaluate(query_.of(expr), batch).at(0);
}

bool Executor::exists(const Expr& expr, const Focus& focus) {
  Batch batch(1, 0);
  enter_subplan(expr, focus, batch);
  const auto as_written = [&](std::size_t /*row*/, const Focus& own) {
    return sequence_of_length(evaluator_.exists(expr, own) ? 1 : 0);
  };
  return speculate(
             expr, batch, [&] { return evaluate(query_.of(expr), batch, Need::Any); }, as_written)
             .size(0) > 0;
}

}  // namespace xmlrox
