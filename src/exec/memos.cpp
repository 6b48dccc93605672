// The operators that evaluate their input for fewer rows than they are given.
#include <algorithm>

#include "exec/operators.hpp"
#include "exec/texts.hpp"

namespace xmlrox {
namespace {

struct MemoState : OperatorState {
  std::vector<Column> keys;  // of one row each
  std::optional<Column> value;
  Need need = Need::Items;
};

// Past these, the texts are too many to keep or too seldom repeated.
constexpr std::size_t kMostRememberedBytes = std::size_t{4} << 20;
constexpr std::size_t kMostRememberedTexts = std::size_t{1} << 16;
constexpr std::size_t kMostLikelyTexts = 40'000;
constexpr std::size_t kLongText = 200;
constexpr std::size_t kLeastRowsForEachValue = 16;

struct PerValueState : OperatorState {
  TextDictionary texts;
  std::vector<Sequence> values;
  std::size_t rows = 0;
  bool is_off = false;
};

struct PathValues {
  const Segment* segment = nullptr;
  Selection codes;  // by path
  Column::Dictionary values;
};

struct PerPathState : OperatorState {
  PathValues known;
};

// Nothing when sharing would not pay, or when the function may not reach its operand for every row.
std::optional<Column> shared_operand(Executor& executor, const Plan& plan, Batch& batch) {
  std::optional<Column> operand;
  if (batch.size() >= kLeastRowsForEachValue || !executor.uses_cost_thresholds()) {
    attempt([&] { operand = executor.evaluate(plan.input(1), batch); });
  }
  return operand;
}

// What the value depends on. With `/`, that is the root and not the context item.
std::vector<Column> keys_of(Executor& executor, const Plan& plan, Batch& batch) {
  std::vector<Column> keys;
  for (const Slot slot : plan.facts().free_variables) {
    keys.push_back(batch.get(slot));
  }
  if (plan.facts().uses_root) {
    Column items = batch.get(kFocusItem);
    if (items.is_stored() || items.as_documents() != nullptr) {
      keys.push_back(read_root(executor, plan, batch));
    } else {
      keys.push_back(make_column(items.is_constant() ? 1 : batch.size(), [&](std::size_t row) {
        const Sequence& item = items.value(row);
        return !item.empty() && item.front().is_node() ? item.front().node().root() : item;
      }));
    }
  }
  return keys;
}

}  // namespace

Column run_memo(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  const std::vector<Column> keys = keys_of(executor, plan, batch);
  Selection firsts;  // of each run of rows with the same keys
  Selection runs(distinct_rows(keys, batch.size()));
  for_each_index(runs.size(), [&](std::size_t row) {
    if (row == 0 || !std::ranges::all_of(
                        keys, [&](const Column& key) { return key.is_same(row, key, row - 1); })) {
      firsts.push_back(static_cast<std::uint32_t>(row));
    }
    runs[row] = static_cast<std::uint32_t>(firsts.size() - 1);
  });
  auto& state = executor.state_of<MemoState>(plan);
  const auto is_same = [](const Column& key, const Column& known) {
    return key.is_same(0, known, 0);
  };
  if (firsts.size() == 1 && state.value && state.need == need &&
      std::ranges::equal(keys, state.keys, is_same)) {
    return *state.value;
  }
  const std::size_t last_run = firsts.size() - 1;
  const std::uint32_t last_row = firsts.back();
  Batch distinct(batch, std::move(firsts));
  const Column values = executor.evaluate(plan.input(0), distinct, need);
  state.keys.clear();
  std::ranges::transform(keys, std::back_inserter(state.keys),
                         [&](const Column& key) { return key.row(last_row); });
  state.value = values.row(last_run);
  state.need = need;
  return last_run == 0 ? *state.value : values.gather(runs);
}

Column run_per_value(Executor& executor, const Plan& plan, Batch& batch) {
  auto& state = executor.state_of<PerValueState>(plan);
  const std::optional<Column> operand =
      state.is_off ? std::nullopt : shared_operand(executor, plan, batch);
  if (!operand) {
    return executor.evaluate(plan.input(0), batch);
  }
  if (operand->longest_row(batch.size()) > 1 || !operand->has_untyped_nodes()) {
    state.is_off = true;
    return executor.evaluate(plan.input(0), batch);
  }
  TextReader reader(*operand);
  // No text has a zero byte, so that stands for no node.
  constexpr std::string_view kNoNode("\0", 1);
  Selection numbers(batch.size());
  Selection new_rows;
  for (std::uint32_t row = 0; row < batch.size() && !state.is_off; ++row) {
    numbers[row] = state.texts.add(operand->size(row) == 0 ? kNoNode : reader[row]);
    if (numbers[row] == state.values.size() + new_rows.size()) {
      new_rows.push_back(row);
    }
    state.is_off = state.texts.bytes() > kMostRememberedBytes;
  }
  if (std::exchange(state.is_off, true)) {
    return executor.evaluate(plan.input(0), batch);
  }
  if (!new_rows.empty()) {
    Batch distinct(batch, std::move(new_rows));
    const Column values = executor.evaluate(plan.input(0), distinct);
    for_each_index(distinct.size(),
                   [&](std::size_t row) { state.values.push_back(values.at(row)); });
  }
  state.rows += batch.size();
  // Among n of d distinct texts, about n * n / 2d are repeats.
  const std::size_t repeats = state.rows - state.values.size();
  state.is_off = state.values.size() > kMostRememberedTexts ||
                 (2 * repeats < state.rows &&
                  (state.rows * state.rows > 2 * kMostLikelyTexts * (repeats + 1) ||
                   state.texts.bytes() > kLongText * state.values.size()));
  return make_column(batch.size(), [&](std::size_t row) { return state.values[numbers[row]]; });
}

Column run_per_path(Executor& executor, const Plan& plan, Batch& batch) {
  const std::optional<Column> operand = shared_operand(executor, plan, batch);
  if (!operand || !operand->is_stored() || operand->longest_row(batch.size()) > 1) {
    return executor.evaluate(plan.input(0), batch);
  }
  const NodeSet& nodes = operand->nodes();
  const std::size_t no_node = nodes.segment->summary().paths.size();
  // Taken out while it is filled, so that an error leaves no code without its value.
  PathValues& kept = executor.state_of<PerPathState>(plan).known;
  PathValues state = std::exchange(kept, {});
  if (std::exchange(state.segment, nodes.segment) != nodes.segment) {
    state.codes = Selection(no_node + 1, UINT32_MAX);
    state.values = std::make_shared<std::vector<Sequence>>();
  }
  Selection codes(batch.size());
  Selection new_rows;
  for_each_index(batch.size(), [&](std::size_t row) {
    const Stretch own = operand->stretch(row);
    std::uint32_t& code = state.codes[own.size() == 0 ? no_node : nodes.paths[own.begin]];
    if (code == UINT32_MAX) [[unlikely]] {
      code = static_cast<std::uint32_t>(state.values->size() + new_rows.size());
      new_rows.push_back(static_cast<std::uint32_t>(row));
    }
    codes[row] = code;
  });
  if (!new_rows.empty()) {
    Batch distinct(batch, std::move(new_rows));
    const Column values = executor.evaluate(plan.input(0), distinct);
    // Earlier columns may still point into the old one.
    auto grown = std::make_shared<std::vector<Sequence>>(*state.values);
    for_each_index(distinct.size(), [&](std::size_t row) { grown->push_back(values.at(row)); });
    state.values = std::move(grown);
  }
  kept = std::move(state);
  return Column::coded(kept.values, std::move(codes));
}

}  // namespace xmlrox
