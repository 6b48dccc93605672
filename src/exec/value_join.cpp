// Filters items that many rows share through an index of their keys, which it builds once they have
// been searched often enough to pay for it.
#include <algorithm>

#include "exec/key_index.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kLeastJoinedItems = 8;
constexpr std::size_t kLongestJoinedRange = 1 << 22;

// Several texts as one, with a zero byte, which none has, after each. Nothing for any other values.
std::optional<Column> combined_key(std::span<const Column> keys, std::size_t rows) {
  std::vector<TextReader> readers;
  for (const Column& key : keys) {
    if (!TextReader::has_single_texts(key, rows)) {
      return std::nullopt;
    }
    readers.emplace_back(key);
  }
  std::string text;
  return make_column(rows, [&](std::size_t row) -> Sequence {
    text.clear();
    for (TextReader& reader : readers) {
      if (reader.column().size(row) == 0) {
        return {};
      }
      text.append(reader[row]).push_back('\0');
    }
    return Item::from_string(text);
  });
}

class JoinIndex {
 public:
  // Of the items of the one row of `scope`.
  JoinIndex(Executor& executor, const JoinPlan& plan, const Column& items, Batch& scope)
      : plan_(plan) {
    Recording recording(executor.context(), "Value Join", [&] { return describe(plan); });
    for (const JoinKey& key : plan.keys) {
      indexes_.emplace_back(KeyComparison{key.comparison->kind, key.op, key.comparison}, executor);
    }
    const auto is_of_values = [](const JoinKey& key) {
      return key.comparison->kind != ExprKind::NodeCompare;
    };
    if (plan.needs_all_keys && plan.keys.size() > 1 && executor.module().compares_codepoints &&
        std::ranges::all_of(plan.keys, is_of_values)) {
      combined_.emplace(KeyComparison{ExprKind::GeneralCompare, CompareOp::Equal, plan.expr},
                        executor);
    }
    ItemCursor cursor(items, 1);
    BatchSizer sizer(executor, plan, plan.facts());
    while (const std::optional<ItemChunk> chunk = cursor.next(sizer.next(items))) {
      Batch inner(scope, chunk->rows.copy());
      inner.bind(plan.anchor, chunk->items);
      std::vector<Column> keys;
      for (const JoinKey& key : plan.keys) {
        keys.push_back(executor.evaluate(*key.key, inner));
        indexes_[keys.size() - 1].add(keys.back(), chunk->size());
      }
      if (const std::optional<Column> all =
              combined_ ? combined_key(keys, chunk->size()) : std::nullopt;
          all && combined_) {
        combined_->add(*all, chunk->size());
      } else {
        combined_.reset();
      }
    }
    recording.count("Builds", 1);
    recording.count("Rows", static_cast<double>(items.size(0)));
    recording.add_time("Time");
  }

  std::optional<Matches> find(std::span<const Column> probes, std::size_t rows) {
    if (const std::optional<Column> all = combined_ ? combined_key(probes, rows) : std::nullopt;
        all && combined_) {
      return combined_->find(*all, rows);
    }
    std::optional<Matches> matches = indexes_[0].find(probes[0], rows);
    for (std::size_t key = 1; matches && key < indexes_.size(); ++key) {
      std::optional<Matches> more = indexes_[key].find(probes[key], rows);
      if (!more) {
        return std::nullopt;
      }
      for (std::size_t row = 0; row < rows; ++row) {
        if (plan_.needs_all_keys) {
          (*matches)[row].intersect((*more)[row]);
        } else {
          (*matches)[row] =
              MatchedRows::unite(std::array{std::move((*matches)[row]), std::move((*more)[row])});
        }
      }
    }
    return matches;
  }

 private:
  const JoinPlan& plan_;
  std::deque<KeyIndex> indexes_;  // by key
  std::optional<KeyIndex> combined_;
};

struct JoinState : OperatorState {
  std::vector<Column> inputs;  // the items, and the values of the keys' variables
  std::size_t searches = 0;
  std::shared_ptr<JoinIndex> index;
  bool has_failed = false;  // on these inputs
};

// The matches of each row, as indexes in the leader of its family.
struct JoinResult {
  Families families;
  Matches matches;
  std::vector<std::shared_ptr<JoinIndex>> indexes;  // that the matches point into
};

std::shared_ptr<JoinIndex> index_for(Executor& executor, const JoinPlan& plan, const Column& items,
                                     Batch& batch, RowSpan rows) {
  auto& state = executor.state_of<JoinState>(plan);
  Batch scope(batch, rows[0]);
  std::vector<Column> inputs = {items};
  for (const Slot slot : plan.key_variables) {
    inputs.push_back(scope.get(slot));
  }
  if (!std::ranges::equal(inputs, state.inputs, [](const Column& input, const Column& known) {
        return input.is_same(0, known, 0);
      })) {
    state.inputs = inputs;
    state.searches = 0;
    state.index = nullptr;
    state.has_failed = false;
  }
  state.searches += rows.size();
  if (state.index || state.has_failed) {
    return state.index;
  }
  std::shared_ptr<JoinIndex> index;
  const bool has_failed =
      !attempt([&] { index = std::make_shared<JoinIndex>(executor, plan, items, scope); });
  // A key may have called this very function with other items.
  state.inputs = std::move(inputs);
  state.has_failed = has_failed;
  return state.index = index;
}

bool is_worth_indexes(Executor& executor, const JoinPlan& plan, const Column& input,
                      const Families& families) {
  if (!executor.uses_cost_thresholds() || families.are_worth_indexes()) {
    return true;
  }
  if (families.leaders.size() > 1 || families.leader_items < kLeastJoinedItems) {
    return false;
  }
  // Too few rows in this batch, but they may come again and again.
  auto& state = executor.state_of<JoinState>(plan);
  if (state.inputs.empty() || !state.inputs[0].is_same(0, input, families.leaders[0])) {
    state = {};
    state.inputs = {input.row(families.leaders[0])};
  }
  return (state.searches += families.parts.size()) >= kSearchesWorthAnIndex || state.index;
}

std::optional<JoinResult> find_matches(Executor& executor, const JoinPlan& plan,
                                       const Column& input, Batch& batch) {
  if (!batch.is_uniform(plan.key_variables) ||
      (!input.is_stored() && input.value(0).is_range() && input.size(0) > kLongestJoinedRange) ||
      input.longest_row(batch.size()) > UINT32_MAX) {
    return std::nullopt;
  }
  JoinResult result = {Families::of(input, batch.size()), Matches(batch.size()), {}};
  const Families& families = result.families;
  std::vector<Column> probes;
  if (!is_worth_indexes(executor, plan, input, families) || !attempt([&] {
        for (const JoinKey& key : plan.keys) {
          probes.push_back(executor.evaluate(*key.probe, batch));
        }
      })) {
    return std::nullopt;
  }
  const Pairs members =
      Pairs::grouped(families.leaders.size(), families.family_of, all_positions(batch.size()));
  for (std::size_t family = 0; family < members.size(); ++family) {
    const RowSpan rows = members[family];
    const std::shared_ptr<JoinIndex>& index = result.indexes.emplace_back(
        index_for(executor, plan, input.row(families.leaders[family]), batch, rows));
    std::vector<Column> own;
    std::ranges::transform(probes, std::back_inserter(own), [&](const Column& probe) {
      return members.size() == 1 ? probe : probe.gather(rows);
    });
    std::optional<Matches> matches = index ? index->find(own, rows.size()) : std::nullopt;
    if (!matches) {
      return std::nullopt;
    }
    for (std::size_t member = 0; member < rows.size(); ++member) {
      result.matches[rows[member]] = std::move((*matches)[member]);
    }
  }
  Recording recording(executor.context(), "Value Join", [&] { return describe(plan); });
  recording.count("Probes", static_cast<double>(batch.size()));
  return result;
}

// The matches that lie in the row's part of its leader.
RowSpan own_matches(JoinResult& result, std::size_t row) {
  const RowSpan all = result.matches[row].in_order();
  const Stretch part = result.families.parts[row];
  return {std::ranges::lower_bound(all, part.begin), std::ranges::lower_bound(all, part.end)};
}

Column count_matches(JoinResult& result, const Column& input, Need need) {
  return make_column(result.matches.size(), [&](std::size_t row) {
    const Stretch part = result.families.parts[row];
    if (part.size() == input.size(result.families.leaders[result.families.family_of[row]])) {
      return sequence_of_length(result.matches[row].size());
    }
    return sequence_of_length(
        need == Need::Any
            ? static_cast<std::size_t>(result.matches[row].has_any_in(part.begin, part.end))
            : own_matches(result, row).size());
  });
}

Column take_matches(JoinResult& result, const Column& input) {
  Selection places;
  std::vector<Item> items;
  Stretches stretches(result.matches.size());
  std::unordered_map<const std::uint32_t*, Stretch>
      taken;  // rows with one key share its many matches
  for (std::size_t row = 0; row < stretches.size(); ++row) {
    check_interrupts();
    const RowSpan matches = own_matches(result, row);
    const std::size_t begin = input.is_stored() ? places.size() : items.size();
    if (begin + matches.size() > UINT32_MAX) {
      fail(ErrorKind::LimitExceeded, "a join has more than 4 billion pairs in one batch");
    }
    stretches[row] = {static_cast<std::uint32_t>(begin),
                      static_cast<std::uint32_t>(begin + matches.size())};
    if (matches.size() >= kLeastJoinedItems) {
      Stretch& known = taken.try_emplace(matches.data(), stretches[row]).first->second;
      if (known != stretches[row] && known.size() >= matches.size()) {
        stretches[row] = {known.begin, static_cast<std::uint32_t>(known.begin + matches.size())};
        continue;
      }
      known = stretches[row];
    }
    const std::uint32_t leader = result.families.leaders[result.families.family_of[row]];
    for (const std::uint32_t index : matches) {
      if (input.is_stored()) {
        places.push_back(input.stretch(leader).begin + index);
      } else {
        items.push_back(input.item(leader, index));
      }
    }
  }
  return input.is_stored() ? column_of_nodes(input.nodes(), places, std::move(stretches))
                           : column_of_items(std::move(items), stretches);
}

}  // namespace

Column apply_value_join(Executor& executor, const JoinPlan& plan, const Column& input, Batch& batch,
                        Need need) {
  std::optional<JoinResult> result = find_matches(executor, plan, input, batch);
  if (!result) {
    return apply_filters(executor, plan.inputs, input, batch, need);
  }
  if (plan.residual.empty() && !wants_items(need)) {
    return count_matches(*result, input, need);
  }
  return apply_filters(executor, plan.residual, take_matches(*result, input), batch, need);
}

std::optional<Column> positions_of_matches(Executor& executor, const JoinPlan& plan,
                                           const Column& input, Batch& batch) {
  std::optional<JoinResult> result = find_matches(executor, plan, input, batch);
  if (!result) {
    return std::nullopt;
  }
  return make_column(batch.size(), [&](std::size_t row) {
    Sequence positions;
    for (const std::uint32_t index : own_matches(*result, row)) {
      positions.push_back(
          Item::from_size(index - result->families.parts[row].begin + std::size_t{1}));
    }
    return positions;
  });
}

}  // namespace xmlrox
