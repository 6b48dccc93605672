#include "exec/row_scope.hpp"

#include <algorithm>

#include "exec/operators.hpp"
#include "exec/reshaping.hpp"

namespace xmlrox {

Sequence RowScope::constant(const Expr& expr) {
  return executor_.evaluate(executor_.query().of(expr), row_).at(0);
}

bool RowScope::holds_for(const Expr& filter, const Item& node) {
  bool holds = false;
  executor_.for_each_row(filter.facts, row_, [&](std::size_t /*row*/, const Focus& /*focus*/) {
    holds = executor_.evaluator().test(filter, {&node});
  });
  return holds;
}

Selection RowScope::select_in_batches(const Plan& test, const NodeSet& nodes,
                                      Callback<Selection(const Column&, std::size_t)> select) {
  Selection kept;
  BatchSizer sizer(executor_, test, test.facts());
  const Column all = Column::in_one_row(nodes.copy());
  for (std::uint32_t begin = 0; begin < nodes.size();) {
    Stretches stretches(std::min(sizer.next(all), nodes.size() - begin));
    const std::uint32_t first = begin;
    for (Stretch& stretch : stretches) {
      stretch = {begin, begin + 1};
      ++begin;
    }
    Selection passed = select({all.list(), std::move(stretches)}, begin - first);
    std::ranges::for_each(passed, [&](std::uint32_t& place) { place += first; });
    kept.append(passed);
  }
  return kept;
}

Selection RowScope::select(const Expr& filter, const NodeSet& nodes) {
  const Plan& test = executor_.query().test_of(filter);
  return select_in_batches(test, nodes, [&](const Column& items, std::size_t rows) {
    Batch batch(row_, Selection(rows, 0));
    batch.bind(kFocusItem, items);
    return executor_.select(test, batch);
  });
}

Selection RowScope::select(const ValueCondition& condition, const NodeSet& nodes) {
  const Plan& comparison = executor_.query().comparison_of(condition);
  const Column value(constant(*condition.constant));
  const bool is_turned = condition.constant == condition.comparison->children[0];
  return select_in_batches(comparison, nodes, [&](const Column& items, std::size_t rows) {
    return select_compared(executor_, comparison, is_turned ? value : items,
                           is_turned ? items : value, rows);
  });
}

NodeSet RowScope::keep_positions(const Stage& stage, NodeSet nodes, const Pairs& groups) {
  Stretches stretches(groups.size());
  for_each_index(groups.size(), [&](std::size_t group) {
    stretches[group] = {groups.begins[group], groups.ends[group]};
  });
  Column kept = column_of_nodes(nodes, groups.members, std::move(stretches));
  Batch batch(row_, Selection(groups.size(), 0));
  for (const Expr* predicate : stage.positional) {
    if (groups.size() == 0 || kept.longest_row(groups.size()) == 0) {
      return NodeSet(*nodes.segment);
    }
    kept = apply_position(executor_, executor_.query().position_of(*predicate), kept, batch);
  }
  return DistinctNodes(kept.nodes(), covered_places(kept, groups.size())).nodes;
}

}  // namespace xmlrox
