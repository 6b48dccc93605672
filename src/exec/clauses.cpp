// The clauses that take one tuple at a time.
#include <algorithm>
#include <list>

#include "eval/windows.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "exec/tuple_stream.hpp"

namespace xmlrox {
namespace {

void bind_checked(Batch& batch, const Binding& variable, const Column& values) {
  for (std::size_t row = 0; variable.type && row < (values.is_constant() ? 1 : batch.size());
       ++row) {
    check_declared_type(variable, values.at(row));
  }
  batch.bind(variable.slot, values);
}

class SingleBatch final : public TupleStream {
 public:
  explicit SingleBatch(Batch& batch) : batch_(&batch) {}
  Batch* next() override { return std::exchange(batch_, nullptr); }

 private:
  Batch* batch_;
};

class ForStream final : public TupleStream {
 public:
  ForStream(LoopRun& run, const Plan& clause, std::unique_ptr<TupleStream> source, bool stops_early)
      : run_(run),
        plan_(clause),
        loop_(clause.expr->as<ForExpr>()),
        source_(std::move(source)),
        sizer_(run.executor, clause, run.flwor.facts(), stops_early),
        stops_early_(stops_early) {}

  Batch* next() override {
    check_stack();
    for (;;) {
      const std::optional<std::size_t> open = cursor_ ? cursor_->open_row() : std::nullopt;
      if (open && !run_.is_finished.empty() && run_.is_finished[origins_[*open]]) {
        cursor_->skip_open_row();
        pieces_ = nullptr;
      }
      if (const std::optional<ItemChunk> chunk =
              cursor_ ? cursor_->next(sizer_.next(cursor_->column())) : std::nullopt) {
        return &bind(*chunk);
      }
      if (!take_next_piece() && !take_next_batch()) {
        return nullptr;
      }
    }
  }

 private:
  bool take_next_piece() {
    const std::optional<Column> piece = pieces_ ? pieces_->next() : std::nullopt;
    if (piece) {
      offset_ += std::exchange(piece_size_, piece->size(0));
      cursor_.emplace(*piece, 1);
    }
    return piece.has_value();
  }

  bool take_next_batch() {
    batch_.reset();
    pieces_ = nullptr;
    cursor_.reset();
    if ((outer_ = source_->next()) == nullptr) {
      return false;
    }
    Executor& executor = run_.executor;
    const Plan& input = plan_.input(0);
    const Executor::Given* share = executor.given(input);
    offset_ = share != nullptr ? share->offset : 0;
    piece_size_ = 0;
    origins_ = run_.is_finished.empty() ? Selection() : outer_->rows_in(run_.input);
    const bool is_joined = plan_.inputs.size() > 1;
    if (outer_->size() == 1 && !is_joined && !loop_.allows_empty) {
      pieces_ = executor.open(input, *outer_, {Need::Items, stops_early_});
      return true;
    }
    items_ = executor.evaluate(input, *outer_);
    std::optional<Column> positions =
        is_joined ? positions_of_matches(executor, plan_.input(1).as<JoinPlan>(), items_, *outer_)
                  : std::nullopt;
    if (loop_.allows_empty) {
      positions = make_column(outer_->size(), [&](std::size_t row) {
        return items_.size(row) == 0 ? Item::from_size(0) : sequence_of_length(items_.size(row));
      });
    }
    reads_positions_ = positions.has_value();
    cursor_.emplace(positions.value_or(items_), outer_->size());
    return true;
  }

  // Position 0 stands for no item.
  Column items_at(const ItemChunk& positions) const {
    const auto position_at = [&](std::size_t index) {
      return static_cast<std::size_t>(positions.items.item(index, 0).integer());
    };
    if (!items_.is_stored()) {
      return make_column(positions.size(), [&](std::size_t index) {
        return position_at(index) == 0 ? Sequence()
                                       : items_.item(positions.rows[index], position_at(index) - 1);
      });
    }
    Stretches stretches(positions.size());
    for (std::size_t index = 0; index < stretches.size(); ++index) {
      const auto end = static_cast<std::uint32_t>(items_.stretch(positions.rows[index]).begin +
                                                  position_at(index));
      stretches[index] = {position_at(index) == 0 ? end : end - 1, end};
    }
    return {items_.list(), std::move(stretches)};
  }

  Batch& bind(const ItemChunk& chunk) {
    const bool has_positions = reads_positions_ && !pieces_;
    Batch& batch = batch_.emplace(*outer_, chunk.rows.copy());
    run_.executor.evaluator().at(loop_, [&] {
      bind_checked(batch, loop_.variable(), has_positions ? items_at(chunk) : chunk.items);
    });
    if (loop_.position().is_declared()) {
      batch.bind(loop_.position().slot, has_positions ? chunk.items : chunk.positions(offset_));
    }
    return batch;
  }

  LoopRun& run_;
  const Plan& plan_;
  const ForExpr& loop_;
  std::unique_ptr<TupleStream> source_;
  BatchSizer sizer_;
  bool stops_early_;
  Batch* outer_ = nullptr;
  Selection origins_;                   // of its rows
  std::unique_ptr<ItemStream> pieces_;  // of the input, when there is one outer row
  std::uint64_t offset_ = 0;
  std::uint64_t piece_size_ = 0;
  Column items_;
  bool reads_positions_ = false;  // the cursor goes over positions in `items_`
  std::optional<ItemCursor> cursor_;
  std::optional<Batch> batch_;
};

// A run of let, where and count clauses.
class RowClauses final : public TupleStream {
 public:
  RowClauses(LoopRun& run, PlanSpan clauses, std::unique_ptr<TupleStream> source)
      : run_(run), clauses_(clauses), source_(std::move(source)) {}

  Batch* next() override {
    check_stack();
    for (Batch* batch = nullptr; !is_done_;) {
      narrowed_.clear();
      if ((batch = source_->next()) == nullptr) {
        break;
      }
      for (const Plan* clause : clauses_) {
        batch = batch != nullptr ? apply(*clause, *batch) : nullptr;
      }
      if (batch != nullptr) {
        return batch;
      }
    }
    return nullptr;
  }

 private:
  struct Count {
    std::uint32_t origin = 0;
    std::uint64_t tuples = 0;
  };

  Batch* apply(const Plan& clause, Batch& batch) {
    if (clause.op == Op::Where) {
      return narrow(clause.as<WherePlan>(), batch);
    }
    const Column values = clause.op == Op::Let ? run_.executor.evaluate(clause.input(0), batch)
                                               : number_tuples(clause.as<CounterPlan>(), batch);
    run_.executor.evaluator().at(*clause.expr, [&] {
      bind_checked(batch, clause.expr->as<BindingExpr>().variable(), values);
    });
    return &batch;
  }

  Batch* narrow(const WherePlan& clause, Batch& batch) {
    const Plan& test = clause.input(0);
    Recording recording(run_.executor.context(), "Filter", [&] { return sketch(*test.expr); });
    std::optional<Batch> focused;
    if (clause.focus != kNoSlot) {
      focused.emplace(batch, all_positions(batch.size())).bind(kFocusItem, batch.get(clause.focus));
    }
    Selection passed = run_.executor.select(test, focused ? *focused : batch);
    recording.count("Input Rows", static_cast<double>(batch.size()));
    recording.count("Rows", static_cast<double>(passed.size()));
    if (passed.empty() || passed.size() == batch.size()) {
      return passed.empty() ? nullptr : &batch;
    }
    return &narrowed_.emplace_back(batch, std::move(passed));
  }

  Column number_tuples(const CounterPlan& clause, const Batch& batch) {
    Count& so_far = counts_[&clause];
    const Selection origins = batch.rows_in(run_.input);
    Column numbers = make_column(batch.size(), [&](std::size_t row) {
      so_far = {origins[row], so_far.origin == origins[row] ? so_far.tuples + 1 : 1};
      return Item::from_size(so_far.tuples);
    });
    is_done_ |= run_.input.size() == 1 && so_far.tuples >= clause.limit;
    return numbers;
  }

  LoopRun& run_;
  PlanSpan clauses_;
  std::unique_ptr<TupleStream> source_;
  std::list<Batch> narrowed_;
  std::map<const Plan*, Count> counts_;
  bool is_done_ = false;
};

// The evaluator cuts the windows of one tuple after another.
class WindowStream final : public TupleStream {
 public:
  WindowStream(LoopRun& run, const Plan& clause, std::unique_ptr<TupleStream> source)
      : run_(run), window_(clause.expr->as<WindowExpr>()), source_(std::move(source)) {}

  Batch* next() override {
    check_stack();
    Evaluator& evaluator = run_.executor.evaluator();
    while (Batch* outer = source_->next()) {
      Selection rows;
      std::vector<std::vector<Sequence>> values(window_.variables.size());
      run_.executor.for_each_row(window_.facts, *outer, [&](std::size_t row, const Focus& focus) {
        evaluator.at(window_, [&] {
          for_each_window(evaluator, window_, focus, [&] {
            rows.push_back(static_cast<std::uint32_t>(row));
            for (std::size_t index = 0; index < values.size(); ++index) {
              if (window_.variables[index].is_declared()) {
                values[index].push_back(evaluator.variable(window_.variables[index].slot));
              }
            }
            return true;
          });
        });
      });
      if (!rows.empty()) {
        Batch& batch = batch_.emplace(*outer, std::move(rows));
        for (std::size_t index = 0; index < values.size(); ++index) {
          batch.bind(window_.variables[index].slot, Column(std::move(values[index])));
        }
        return &batch;
      }
    }
    return nullptr;
  }

 private:
  LoopRun& run_;
  const WindowExpr& window_;
  std::unique_ptr<TupleStream> source_;
  std::optional<Batch> batch_;
};

bool is_row_clause(const Plan* clause) {
  return clause->op == Op::Let || clause->op == Op::Where || clause->op == Op::Counter;
}

// Whether the reader of the tuples that come before `later` may stop early.
bool is_read_in_part(PlanSpan later, bool stops_early) {
  constexpr std::size_t kFurthestLimit = 32;
  for (const Plan* clause : later.first(std::min(later.size(), kFurthestLimit))) {
    if (clause->op == Op::Sort || clause->op == Op::Group) {
      return false;
    }
    if (clause->op == Op::Counter && clause->as<CounterPlan>().limit != UINT64_MAX) {
      return true;
    }
  }
  return stops_early;
}

}  // namespace

std::uint64_t TupleStream::count() {
  std::uint64_t tuples = 0;
  while (const Batch* batch = next()) {
    tuples += batch->size();
  }
  return tuples;
}

std::unique_ptr<TupleStream> single_batch(Batch& batch) {
  return std::make_unique<SingleBatch>(batch);
}

std::unique_ptr<TupleStream> open_clauses(LoopRun& run, PlanSpan clauses,
                                          std::unique_ptr<TupleStream> source) {
  source = source ? std::move(source) : single_batch(run.input);
  while (!clauses.empty()) {
    const Plan& clause = *clauses[0];
    const PlanSpan row_clauses(clauses.begin(), std::ranges::find_if_not(clauses, is_row_clause));
    clauses = clauses.subspan(std::max<std::size_t>(row_clauses.size(), 1));
    const bool stops_early = is_read_in_part(clauses, run.stops_early);
    switch (clause.op) {
      case Op::For:
        source = std::make_unique<ForStream>(run, clause, std::move(source), stops_early);
        break;
      case Op::Window:
        source = std::make_unique<WindowStream>(run, clause, std::move(source));
        break;
      case Op::Sort:
        source = open_sort(run, clause, std::move(source), stops_early);
        break;
      case Op::Group:
        source = open_group(run, clause, std::move(source));
        break;
      case Op::GraphJoin:
        source = open_graph_join(run, clause.as<GraphJoinPlan>(), std::move(source));
        break;
      default:
        source = std::make_unique<RowClauses>(run, row_clauses, std::move(source));
    }
  }
  return source;
}

}  // namespace xmlrox
