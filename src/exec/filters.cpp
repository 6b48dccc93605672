// The operators of a pipeline that make each item the focus of a row.
#include <algorithm>

#include "eval/paths.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// A search for the first item that passes looks at so many first, and then at ever more.
constexpr std::size_t kFirstItemsSearched = 4;
constexpr std::size_t kSearchGrowth = 4;

void bind_focus(Batch& inner, const ItemChunk& chunk, const Column& input, const Facts& facts,
                bool is_reversed) {
  inner.bind(kFocusItem, chunk.items);
  const auto size_at = [&](std::size_t item) { return input.size(chunk.rows[item]); };
  if (facts.uses_size) {
    inner.bind(kFocusSize, make_column(chunk.size(), [&](std::size_t item) {
                 return Item::from_size(size_at(item));
               }));
  }
  if (facts.is_positional()) {
    const Column forward = chunk.positions();
    inner.bind(kFocusPosition,
               !is_reversed ? forward : make_column(chunk.size(), [&](std::size_t item) {
                 return Item::from_size(size_at(item) + 1 -
                                        static_cast<std::size_t>(forward.item(item, 0).integer()));
               }));
  }
}

// Keeps the items that `select` chooses among the rows of each inner batch.
template <typename Select>
Column keep_selected(Executor& executor, const Plan& test, const Column& input,
                     const Families& families, Batch& batch, Select select) {
  const Column leaders = input.gather(families.leaders);
  ItemCursor cursor(leaders, families.leaders.size());
  KeptItems kept(input, families);
  BatchSizer sizer(executor, test, test.facts());
  while (const std::optional<ItemChunk> chunk = cursor.next(sizer.next(input))) {
    Batch inner(batch, gather(families.leaders, chunk->rows));
    kept.add(*chunk, select(*chunk, inner));
  }
  return kept.finish();
}

Column apply_filter(Executor& executor, const Plan& test, const Column& input, Batch& batch) {
  Recording recording(executor.context(), "Filter", [&] { return "[" + sketch(*test.expr) + "]"; });
  const bool is_same_test =
      !test.facts().constructs && batch.is_uniform(test.facts().free_variables);
  const std::size_t rows = is_same_test && input.is_constant() ? 1 : batch.size();
  const Families families =
      is_same_test ? Families::of(input, rows) : Families::of_one_row_each(input, rows);
  return keep_selected(executor, test, input, families, batch,
                       [&](const ItemChunk& chunk, Batch& inner) {
                         inner.bind(kFocusItem, chunk.items);
                         Selection passed = executor.select(test, inner);
                         recording.count("Input Rows", static_cast<double>(chunk.size()));
                         recording.count("Rows", static_cast<double>(passed.size()));
                         return passed;
                       });
}

template <typename RangeOf>
Column cut_rows(const Column& input, std::size_t rows, RangeOf range_of) {
  if (!input.is_stored()) {
    return make_column(rows, [&](std::size_t row) { return range_of(row).of(input.value(row)); });
  }
  Stretches stretches(rows);
  for_each_index(rows, [&](std::size_t row) {
    const Stretch all = input.stretch(row);
    const IndexRange range = range_of(row);
    const auto clip = [&](std::size_t index) {
      return all.begin + static_cast<std::uint32_t>(std::min<std::size_t>(index, all.size()));
    };
    stretches[row] = {clip(range.begin), clip(std::max(range.begin, range.end))};
  });
  return {input.list(), std::move(stretches)};
}

Column find_first_passing(Executor& executor, PlanSpan tests, const Column& input, Batch& batch) {
  std::vector<Sequence> found(batch.size());
  Selection open = all_positions(batch.size());
  for (IndexRange range = {0, kFirstItemsSearched}; !open.empty();
       range = {range.end, range.end * kSearchGrowth}) {
    Batch rest(batch, open.copy());
    const Column own = input.gather(open);
    const Column passed = apply_filters(
        executor, tests, cut_rows(own, open.size(), [&](std::size_t /*row*/) { return range; }),
        rest, Need::Items);
    open = gather(open, select_where(open.size(), [&](std::size_t row) {
                    found[open[row]] = passed.size(row) == 0 ? Sequence() : passed.item(row, 0);
                    return passed.size(row) == 0 && own.size(row) > range.end;
                  }));
  }
  return Column(std::move(found));
}

// Nothing if the predicate has to look at each item after all.
std::optional<Column> cut_at_bound(Executor& executor, const PositionPlan& plan,
                                   const Column& input, Batch& batch) {
  const auto cut = [&](std::size_t rows, auto range_of) {
    return cut_rows(input, rows, [&](std::size_t row) {
      const std::size_t size = input.size(row);
      const IndexRange range = range_of(row);
      const IndexRange clipped = {std::min(range.begin, size),
                                  std::min(std::max(range.begin, range.end), size)};
      return plan.is_reversed ? IndexRange{size - clipped.end, size - clipped.begin} : clipped;
    });
  };
  const std::size_t distinct = input.is_constant() ? 1 : batch.size();
  if (plan.expr->calls(Fn::Last)) {
    return cut(distinct, [&](std::size_t row) {
      return IndexRange{input.size(row) - 1, SIZE_MAX};
    });
  }
  if (plan.input(1).op == Op::Literal) {
    const std::optional<IndexRange> range =
        plan.bound.value().kept_range(plan.input(1).expr->as<LiteralExpr>().value);
    return range ? std::optional(cut(distinct, [&](std::size_t /*row*/) { return *range; }))
                 : std::nullopt;
  }
  const Selection filled =
      select_where(batch.size(), [&](std::size_t row) { return input.size(row) > 0; });
  const Plan& bound = plan.input(1);
  Batch inner(batch, filled.copy());
  if (bound.facts().uses_size) {
    inner.bind(kFocusItem, Column(input.item(filled[0], 0)));
    inner.bind(kFocusSize, make_column(filled.size(), [&](std::size_t row) {
                 return Item::from_size(input.size(filled[row]));
               }));
  }
  const Column bounds = executor.evaluate(bound, inner);
  std::vector<IndexRange> ranges(input.is_constant() && bounds.is_constant() ? 1 : batch.size());
  std::optional<IndexRange> range;
  for (std::size_t index = 0; index < std::min(filled.size(), ranges.size()); ++index) {
    range =
        index > 0 && bounds.is_constant() ? range : plan.bound.value().kept_range(bounds.at(index));
    if (!range) {
      return std::nullopt;
    }
    ranges[filled[index]] = *range;
  }
  return cut(ranges.size(), [&](std::size_t row) { return ranges[row]; });
}

Column map_items(Executor& executor, const Plan& plan, const Column& input, Batch& batch,
                 Need need) {
  const bool is_step = plan.expr->kind == ExprKind::Step;
  ItemCursor cursor(input, batch.size());
  ColumnBuilder results;
  BatchSizer sizer(executor, plan, plan.facts());
  while (const std::optional<ItemChunk> chunk = cursor.next(sizer.next(input))) {
    Batch inner(batch, chunk->rows.copy());
    if (!is_step) {
      bind_focus(inner, *chunk, input, plan.facts(), false);
    }
    results.append(is_step ? apply_operators(executor, plan.inputs, chunk->items, inner, need)
                           : executor.evaluate(plan.input(0), inner, need),
                   chunk->rows);
  }
  return results.finish(batch.size());
}

// The children of one parent are a row for the operators.
Column apply_by_parent(Executor& executor, PlanSpan operators, const Column& children,
                       Batch& batch) {
  std::vector<Sequence> families;
  Selection rows;
  for (std::uint32_t row = 0; row < batch.size(); ++row) {
    std::map<std::pair<const Tree*, Pre>, std::size_t> by_parent;
    for_each_index(children.size(row), [&](std::size_t index) {
      const Item child = children.item(row, index);
      const auto [family, is_new] =
          by_parent.try_emplace({&child.tree(), child.tree().parent(child.pre())}, families.size());
      if (is_new) {
        families.emplace_back();
        rows.push_back(row);
      }
      families[family->second].push_back(child);
    });
  }
  if (rows.empty()) {
    return {};
  }
  Batch parents(batch, rows.copy());
  ColumnBuilder kept;
  kept.append(
      apply_operators(executor, operators, Column(std::move(families)), parents, Need::Items),
      rows);
  return in_document_order(kept.finish(batch.size()), batch.size());
}

// Its positions count for each context, and the evaluator stops walking at the last that can pass.
Column apply_positional_step(Executor& executor, const EachPlan& plan, const Column& input,
                             Batch& batch) {
  const auto walk = [&](std::size_t row, const Focus& /*focus*/) {
    return apply_path_parts(executor.evaluator(), input.at(row), plan.steps);
  };
  const auto& graph = plan.input(0).as<GraphPlan>();
  const bool may_join =
      std::ranges::find(plan.inputs, Op::ValueJoin, &Plan::op) != plan.inputs.end();
  if (!may_join && !is_worth_a_graph(executor, graph, input, batch.size())) {
    std::vector<Sequence> results(batch.size());
    executor.for_each_row(plan.facts(), batch, [&](std::size_t row, const Focus& focus) {
      results[row] = walk(row, focus);
    });
    return Column(std::move(results));
  }
  return executor.speculate(
      *plan.expr, batch,
      [&] {
        if (plan.first_for_each > 0) {
          const Column children =
              apply_operators(executor, PlanSpan(plan.inputs).first(plan.first_for_each), input,
                              batch, Need::Items);
          return apply_by_parent(executor, plan.inputs_from(plan.first_for_each), children, batch);
        }
        return input.longest_row(batch.size()) <= 1
                   ? apply_operators(executor, plan.inputs, input, batch, Need::Items)
                   : in_document_order(map_items(executor, plan, input, batch, Need::Items),
                                       batch.size());
      },
      walk);
}

}  // namespace

Column apply_filters(Executor& executor, PlanSpan tests, Column input, Batch& batch, Need need) {
  const auto is_correlated = [&](const Plan* test) {
    return !batch.is_uniform(test->facts().free_variables);
  };
  if (wants_one(need) && input.longest_row(batch.size()) > kFirstItemsSearched &&
      (batch.size() == 1 || std::ranges::any_of(tests, is_correlated))) {
    return find_first_passing(executor, tests, input, batch);
  }
  for (const Plan* test : tests) {
    input = apply_filter(executor, *test, input, batch);
  }
  return input;
}

Column apply_position(Executor& executor, const PositionPlan& plan, const Column& input,
                      Batch& batch) {
  if (std::optional<Column> cut =
          plan.bound ? cut_at_bound(executor, plan, input, batch) : std::nullopt) {
    return *cut;
  }
  const Plan& predicate = plan.input(0);
  const Families families = Families::of_one_row_each(input, batch.size());
  return keep_selected(
      executor, predicate, input, families, batch, [&](const ItemChunk& chunk, Batch& inner) {
        bind_focus(inner, chunk, input, plan.facts(), plan.is_reversed);
        if (!plan.facts().may_be_numeric) {
          return executor.select(predicate, inner);
        }
        const Column values = executor.evaluate(predicate, inner);
        const Column positions = inner.get(kFocusPosition);
        return select_where(chunk.size(), [&](std::size_t item) {
          const Sequence value = values.at(item);
          return is_single_number(value)
                     ? is_at_position(value.front(),
                                      static_cast<std::size_t>(positions.item(item, 0).integer()))
                     : effective_boolean_value(value);
        });
      });
}

Column apply_each(Executor& executor, const Plan& plan, const Column& input, Batch& batch,
                  Need need) {
  if (plan.op == Op::Map) {
    return map_items(executor, plan, input, batch, need == Need::Markup ? need : Need::Items);
  }
  if (plan.expr->kind == ExprKind::Step) {
    return apply_positional_step(executor, plan.as<EachPlan>(), input, batch);
  }
  for (std::size_t row = 0; !input.is_stored() && row < (input.is_constant() ? 1 : batch.size());
       ++row) {
    require_nodes(input.value(row), "XPTY0019");
  }
  const Column results = map_items(executor, plan, input, batch, Need::Items);
  if (results.is_stored()) {
    return in_document_order(results, batch.size());
  }
  return make_column(batch.size(), [&](std::size_t row) {
    return as_step_result(results.value(row), plan.as<EachPlan>().is_last);
  });
}

}  // namespace xmlrox
