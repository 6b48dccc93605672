#include "eval/predicates.hpp"

#include <algorithm>
#include <cmath>

#include "eval/comparisons.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

constexpr IndexRange kEveryIndex = {0, SIZE_MAX};

// How many positions are at most `bound`, or below it if `is_strict`.
std::size_t positions_up_to(const Item& bound, bool is_strict) {
  const double rounded = std::floor(bound.number());
  if (!(rounded >= 1)) {
    return 0;
  }
  if (rounded >= static_cast<double>(INT64_MAX)) {
    return SIZE_MAX;
  }
  const std::int64_t whole =
      bound.is_small_integer() ? bound.integer() : static_cast<std::int64_t>(rounded);
  const CompareOp op = is_strict ? CompareOp::Less : CompareOp::LessOrEqual;
  const bool is_within = value_compare(op, Item::from_integer(whole), bound, {});
  return static_cast<std::size_t>(is_within ? whole : whole - 1);
}

// The places where `position() op bound` holds.
IndexRange positions_where(CompareOp op, const Item& bound) {
  if (bound.is_small_integer() && op == CompareOp::Equal) {
    const auto end = static_cast<std::size_t>(std::max<std::int64_t>(bound.integer(), 0));
    return {end == 0 ? 0 : end - 1, end};
  }
  if (is_nan(bound)) {
    return {};
  }
  const std::size_t below = positions_up_to(bound, true);
  const std::size_t through = positions_up_to(bound, false);
  switch (op) {
    case CompareOp::Less:
      return {0, below};
    case CompareOp::LessOrEqual:
      return {0, through};
    case CompareOp::Greater:
      return {through, SIZE_MAX};
    case CompareOp::GreaterOrEqual:
      return {below, SIZE_MAX};
    default:
      return {below, through};
  }
}

Sequence apply_predicate(Evaluator& evaluator, const Sequence& items, const Expr& predicate) {
  Focus focus{&items.front(), 0, items.size()};
  if (const auto range = find_kept_range(evaluator, predicate, focus)) {
    return range->of(items);
  }
  Sequence kept;
  for (const Item& item : items) {
    focus.item = &item;
    ++focus.position;
    if (evaluator.keeps(predicate, focus)) {
      kept.push_back(item);
    }
  }
  return kept;
}

}  // namespace

bool is_at_position(const Item& number, std::size_t position) {
  return value_compare(CompareOp::Equal, number, Item::from_size(position), {});
}

std::optional<IndexRange> PositionBound::kept_range(const Sequence& value) const {
  if (is_single_number(value)) {
    return positions_where(op, value.front());
  }
  if (comparison == nullptr) {
    return effective_boolean_value(value) ? kEveryIndex : IndexRange();
  }
  if (value.is_range() && comparison->kind == ExprKind::GeneralCompare && op == CompareOp::Equal) {
    return IndexRange{positions_up_to(value.front(), true),
                      positions_up_to(value.item_at(value.size() - 1), false)};
  }
  return std::nullopt;
}

std::optional<PositionBound> position_bound_of(const Expr& predicate) {
  const auto is_same_for_every_item = [](const Expr& expr) {
    const Facts& facts = expr.facts;
    return !facts.uses_item && !facts.uses_root && !facts.uses_position && !facts.constructs;
  };
  if (is_same_for_every_item(predicate)) {
    return PositionBound{CompareOp::Equal, &predicate, nullptr};
  }
  for (std::size_t side = 0; side < 2 && is_comparison(predicate.kind); ++side) {
    const CompareOp op = predicate.as<CompareExpr>().op;
    if (op != CompareOp::NotEqual && predicate.child(side).calls(Fn::Position) &&
        is_same_for_every_item(predicate.child(1 - side))) {
      return PositionBound{side == 0 ? op : mirrored(op), &predicate.child(1 - side), &predicate};
    }
  }
  return std::nullopt;
}

std::optional<IndexRange> find_kept_range(Evaluator& evaluator, const Expr& predicate,
                                          const Focus& any) {
  const std::optional<PositionBound> bound = position_bound_of(predicate);
  return bound ? bound->kept_range(evaluator.evaluate(*bound->value, any)) : std::nullopt;
}

Sequence apply_predicates(Evaluator& evaluator, Sequence items, Predicates predicates) {
  for (const Expr* predicate : predicates) {
    if (!items.empty()) {
      items = apply_predicate(evaluator, items, *predicate);
    }
  }
  return items;
}

Sequence evaluate_filter(Evaluator& evaluator, const Expr& filter, const Focus& focus) {
  Sequence items = evaluator.evaluate(filter.child(0), focus);
  if (evaluator.module().is_xpath1() && !items.empty() && !items.front().is_node()) {
    fail_query("XPTY0004", "XPath 1.0 filters only nodes, not " + describe_type(items.front()));
  }
  return apply_predicates(evaluator, std::move(items), filter.children_from(1));
}

}  // namespace xmlrox
