// The value of one row in pieces, so that a reader can stop early and needs little memory.
#include <algorithm>

#include "eval/functions/arguments.hpp"
#include "exec/document_scan.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "exec/tuple_stream.hpp"
#include "syntax/facts.hpp"

namespace xmlrox {
namespace {

using Stream = std::unique_ptr<ItemStream>;

class OnePiece final : public ItemStream {
 public:
  explicit OnePiece(Column value) : value_(std::move(value)) {}
  std::optional<Column> next() override { return std::exchange(value_, std::nullopt); }

 private:
  std::optional<Column> value_;
};

Stream stream_of(Executor& executor, Column value, Batch& batch, Reading reading) {
  if (value.as_documents() != nullptr) {
    return std::make_unique<DocumentScan>(executor, std::vector<const GraphPlan*>(), value, batch,
                                          0, reading);
  }
  return std::make_unique<OnePiece>(std::move(value));
}

class SequenceStream final : public ItemStream {
 public:
  SequenceStream(Executor& executor, PlanSpan members, Batch& batch, Reading reading)
      : executor_(executor), members_(members), batch_(batch), reading_(reading) {}

  std::optional<Column> next() override {
    std::optional<Column> piece = member_ ? member_->next() : std::nullopt;
    for (; !piece && !members_.empty(); members_ = members_.subspan(1)) {
      member_ = executor_.open(*members_[0], batch_, reading_);
      piece = member_->next();
    }
    return piece;
  }

 private:
  Executor& executor_;
  PlanSpan members_;
  Batch& batch_;
  Reading reading_;
  Stream member_;
};

// Keeps the batch of a branch or a call for as long as its stream.
class NestedStream final : public ItemStream {
 public:
  NestedStream(Executor& executor, const Plan& plan, std::unique_ptr<Batch> batch, Reading reading)
      : batch_(std::move(batch)), stream_(executor.open(plan, *batch_, reading)) {}
  std::optional<Column> next() override { return stream_->next(); }

 private:
  std::unique_ptr<Batch> batch_;
  Stream stream_;
};

class LimitStream final : public ItemStream {
 public:
  LimitStream(Stream source, IndexRange range) : source_(std::move(source)), range_(range) {}

  std::optional<Column> next() override {
    const std::optional<Column> piece =
        seen_ < range_.end && range_.begin < range_.end ? source_->next() : std::nullopt;
    if (!piece) {
      return std::nullopt;
    }
    const std::size_t skipped = range_.begin - std::min(range_.begin, seen_);
    const std::size_t wanted = range_.end - std::max(range_.begin, seen_);
    seen_ += piece->size(0);
    return piece->slice(0, skipped, wanted);
  }

 private:
  Stream source_;
  IndexRange range_;
  std::size_t seen_ = 0;
};

// Passes the items through an operator that takes each by itself, so many at a time.
class ItemwiseStream final : public ItemStream {
 public:
  ItemwiseStream(Executor& executor, const Plan& plan, Stream source, Batch& batch, Reading reading)
      : executor_(executor),
        plan_(&plan),
        source_(std::move(source)),
        batch_(batch),
        need_(reading.need),
        sizer_(executor, plan, plan.facts(), reading.stops_early) {}

  std::optional<Column> next() override {
    check_stack();
    while (!piece_ || offset_ >= piece_->size(0)) {
      offset_ = 0;
      if (!(piece_ = source_->next())) {
        return std::nullopt;
      }
    }
    const std::size_t count = sizer_.next(*piece_);
    const Column items = piece_->slice(0, std::exchange(offset_, offset_ + count), count);
    return apply_operators(executor_, {&plan_, 1}, items, batch_, need_);
  }

 private:
  Executor& executor_;
  const Plan* plan_;
  Stream source_;
  Batch& batch_;
  Need need_;
  BatchSizer sizer_;
  std::optional<Column> piece_;
  std::size_t offset_ = 0;
};

// The positions that an operator keeps, if they are known before its input is.
std::optional<IndexRange> known_range(Executor& executor, const Plan& plan, Batch& batch) {
  if (plan.op != Op::Position || !plan.as<PositionPlan>().bound ||
      plan.input(1).facts().uses_size) {
    return std::nullopt;
  }
  std::optional<IndexRange> range;
  attempt([&] {
    range = plan.as<PositionPlan>().bound.value().kept_range(
        executor.evaluate(plan.input(1), batch).at(0));
  });
  return range;
}

// How a limit reads its input, all of whose items count.
Reading reading_below(IndexRange range, Reading reading) {
  const Need items = reading.need == Need::Markup ? Need::Markup : Need::Items;
  return {wants_items(reading.need) ? items : Need::Count,
          reading.stops_early || range.end != SIZE_MAX};
}

bool is_itemwise(const Plan& plan) {
  return !plan.feeds_join &&
         (plan.op == Op::Filter ||
          (plan.op == Op::Map && !plan.facts().uses_position && !plan.facts().uses_size));
}

// Of the start and the first `count` operators.
Stream open_pipeline(Executor& executor, const Plan& plan, std::size_t count, Batch& batch,
                     Reading reading) {
  check_stack();
  if (count == 0) {
    return executor.open(plan.input(0), batch, reading);
  }
  const Plan& last = plan.input(count);
  if (const std::optional<IndexRange> range = known_range(executor, last, batch)) {
    const Reading inner = reading_below(*range, reading);
    return std::make_unique<LimitStream>(open_pipeline(executor, plan, count - 1, batch, inner),
                                         *range);
  }
  if (is_itemwise(last)) {
    return std::make_unique<ItemwiseStream>(
        executor, last,
        open_pipeline(executor, plan, count - 1, batch, {Need::Items, reading.stops_early}), batch,
        reading);
  }
  const Column input =
      count == 1 ? start_pipeline(executor, plan, batch)
                 : drain(*open_pipeline(executor, plan, count - 1, batch, {}), Need::Items);
  if (last.op == Op::Graph && !last.feeds_join && DocumentScan::can_start_at(input)) {
    const auto& graph = last.as<GraphPlan>();
    if (is_worth_a_graph(executor, graph, input, 1) &&
        (graph.joined_step == nullptr || prefers_look_ups(executor, graph, input, 1))) {
      return std::make_unique<DocumentScan>(executor, std::vector{&graph}, input, batch, 0,
                                            reading);
    }
  }
  return std::make_unique<OnePiece>(
      apply_operators(executor, plan.inputs_from(count).first(1), input, batch, reading.need));
}

// The arguments of fn:subsequence after the first, if they are plain numbers.
std::optional<IndexRange> subsequence_range(Executor& executor, const Plan& plan, Batch& batch) {
  std::vector<Sequence> arguments(1);
  for (const Plan* input : plan.inputs_from(1)) {
    const Sequence number = executor.evaluate(*input, batch).at(0);
    if (!is_single_number(number)) {
      return std::nullopt;
    }
    arguments.emplace_back(Item::from_double(number.front().number()));
  }
  constexpr std::size_t kLongestSequence = std::size_t{1} << 62;
  const Window window = window_argument(arguments, kLongestSequence);
  return IndexRange{window.offset, arguments.size() == 2 && window.count > 0
                                       ? SIZE_MAX
                                       : window.offset + window.count};
}

}  // namespace

std::unique_ptr<ItemStream> one_piece(Column value) {
  return std::make_unique<OnePiece>(std::move(value));
}

Column concatenate_rows(const Column& values, std::size_t rows, Need need) {
  if (wants_items(need) && !values.is_stored() && rows > 1 && values.longest_row(rows) <= 1) {
    std::vector<Item> items;
    items.reserve(rows);
    for_each_index(rows, [&](std::size_t row) {
      if (values.size(row) > 0) {
        items.push_back(values.scalars() != nullptr ? values.item(row, 0)
                                                    : values.value(row).front());
      }
    });
    return Column(Sequence(std::move(items)));
  }
  if (wants_items(need)) {
    ColumnBuilder all;
    all.append(values, Selection(rows, 0));
    return all.finish(1);
  }
  std::uint64_t count = 0;
  for_each_index(rows, [&](std::size_t row) { count = add_lengths(count, values.size(row)); });
  return Column(sequence_of_length(count));
}

Column drain(ItemStream& stream, Need need) {
  std::optional<Column> only;
  ColumnBuilder all;
  std::uint64_t count = 0;
  while (const std::optional<Column> piece =
             wants_one(need) && count > 0 ? std::nullopt : stream.next()) {
    if (wants_items(need) && piece->size(0) > 0) {
      if (only) {
        all.append_rows(*std::exchange(only, std::nullopt), 0, 1);
      }
      count == 0 ? void(only = piece) : all.append_rows(*piece, 0, 1);
    }
    count = add_lengths(count, piece->size(0));
  }
  if (!wants_items(need)) {
    return Column(sequence_of_length(count));
  }
  return only ? *only : all.finish(1);
}

Column run_limit(Executor& executor, const Plan& plan, Batch& batch) {
  if (batch.size() == 1) {
    return drain(*open_stream(executor, plan, batch, {}), Need::Items);
  }
  return call_with(executor, plan, batch, evaluate_inputs(executor, plan, batch));
}

std::unique_ptr<ItemStream> open_stream(Executor& executor, const Plan& plan, Batch& batch,
                                        Reading reading) {
  switch (executor.given(plan) != nullptr ? Op::Literal : plan.op) {
    case Op::Flwor:
      return open_flwor(executor, plan, batch, reading);
    case Op::Sequence:
      return std::make_unique<SequenceStream>(executor, plan.inputs, batch, reading);
    case Op::Pipeline:
      return open_pipeline(executor, plan, plan.inputs.size() - 1, batch, reading);
    case Op::Limit:
      if (const std::optional<IndexRange> range = subsequence_range(executor, plan, batch)) {
        const Reading inner = reading_below(*range, reading);
        return std::make_unique<LimitStream>(executor.open(plan.input(0), batch, inner), *range);
      }
      return std::make_unique<OnePiece>(
          call_with(executor, plan, batch, evaluate_inputs(executor, plan, batch)));
    case Op::If:
    case Op::Switch:
    case Op::Typeswitch: {
      Branch branch = std::move(split_into_branches(executor, plan, batch)[0]);
      return std::make_unique<NestedStream>(executor, *branch.plan, std::move(branch.batch),
                                            reading);
    }
    case Op::UserCall: {
      const Function& function = *plan.expr->as<CallExpr>().function;
      if (auto callee = satisfies(function.body.expr->facts, function.signature.result)
                            ? enter_function(executor, plan, batch)
                            : nullptr) {
        return std::make_unique<NestedStream>(executor, executor.query().of(*function.body.expr),
                                              std::move(callee), reading);
      }
      break;
    }
    case Op::Union:
      if (auto graphs = graphs_from_focus(plan);
          !graphs.empty() && batch.get(kFocusItem).as_documents() != nullptr) {
        return std::make_unique<DocumentScan>(executor, std::move(graphs), batch.get(kFocusItem),
                                              batch, 0, reading);
      }
      break;
    default:
      break;
  }
  return stream_of(executor, executor.evaluate(plan, batch, reading.need), batch, reading);
}

}  // namespace xmlrox
