// A FLWOR: its result for each batch of tuples, put back in the rows that the tuples come from.
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "exec/tuple_stream.hpp"

namespace xmlrox {
namespace {

// Where only the length matters, a last loop with one result for each item need not turn.
struct LoopParts {
  LoopParts(const Plan& flwor, Need need)
      : clauses(clauses_of(flwor)), result(flwor.inputs.back()) {
    counts_tuples =
        !wants_items(need) && result->facts().exactly_one() && !result->facts().may_fail;
    const Plan& last = *clauses.back();
    if (counts_tuples && last.op == Op::For && is_plain_for(*last.expr)) {
      clauses = clauses.first(clauses.size() - 1);
      result = &last.input(0);
      counts_tuples = false;
    }
  }

  PlanSpan clauses;
  const Plan* result;
  bool counts_tuples;
};

class FlworStream final : public ItemStream {
 public:
  FlworStream(Executor& executor, const Plan& plan, Batch& batch, Reading reading)
      : run_{executor, plan, batch, reading.stops_early},
        parts_(plan, reading.need),
        reading_(reading),
        tuples_(open_clauses(run_, parts_.clauses)) {}

  std::optional<Column> next() override {
    if (!tuples_) {
      return std::nullopt;
    }
    if (parts_.counts_tuples && reading_.need == Need::Count) {
      return Column(sequence_of_length(add_lengths(std::exchange(tuples_, nullptr)->count(), 0)));
    }
    if (std::optional<Column> piece = results_ ? results_->next() : std::nullopt) {
      return piece;
    }
    results_ = nullptr;
    Batch* batch = tuples_->next();
    if (batch == nullptr) {
      tuples_ = nullptr;
      return std::nullopt;
    }
    if (batch->size() == 1) {
      results_ = run_.executor.open(*parts_.result, *batch, reading_);
      return Column();
    }
    return concatenate_rows(run_.executor.evaluate(*parts_.result, *batch, reading_.need),
                            batch->size(), reading_.need);
  }

 private:
  LoopRun run_;
  LoopParts parts_;
  Reading reading_;
  std::unique_ptr<TupleStream> tuples_;
  std::unique_ptr<ItemStream> results_;  // of a tuple that came alone
};

}  // namespace

std::unique_ptr<ItemStream> open_flwor(Executor& executor, const Plan& plan, Batch& batch,
                                       Reading reading) {
  return std::make_unique<FlworStream>(executor, plan, batch, reading);
}

Column run_flwor(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  if (batch.size() == 1) {
    FlworStream stream(executor, plan, batch, {need, wants_one(need)});
    return drain(stream, need);
  }
  LoopRun run = {executor, plan, batch, false,
                 std::vector<bool>(wants_one(need) ? batch.size() : 0)};
  const LoopParts parts(plan, need);
  const std::unique_ptr<TupleStream> tuples = open_clauses(run, parts.clauses);
  ColumnBuilder items;
  std::vector<std::uint64_t> counts(wants_items(need) ? 0 : batch.size());
  while (Batch* own = tuples->next()) {
    Column results = executor.evaluate(*parts.result, *own, need);
    if (own == &batch) {
      return results;
    }
    const Selection origins = own->rows_in(batch);
    if (wants_items(need)) {
      items.append(results, origins);
    } else {
      for_each_index(origins.size(), [&](std::size_t row) {
        counts[origins[row]] = add_lengths(counts[origins[row]], results.size(row));
      });
    }
    for (std::size_t row = 0; wants_one(need) && row < origins.size(); ++row) {
      run.is_finished[origins[row]] = run.is_finished[origins[row]] || results.size(row) > 0;
    }
  }
  return wants_items(need) ? items.finish(batch.size())
                           : make_column(batch.size(), [&](std::size_t row) {
                               return sequence_of_length(counts[row]);
                             });
}

}  // namespace xmlrox
