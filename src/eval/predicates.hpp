#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "eval/evaluator.hpp"

namespace xmlrox {

using Predicates = std::span<const Expr* const>;

// Zero-based, without `end`.
struct IndexRange {
  std::size_t begin = 0;
  std::size_t end = 0;

  Sequence of(const Sequence& items) const { return items.slice(begin, end - begin); }
};

inline bool is_single_number(const Sequence& value) {
  return value.size() == 1 && is_numeric(value.front().type());
}

// Whether a predicate whose value is this number keeps the item at `position`.
bool is_at_position(const Item& number, std::size_t position);

// A predicate such as [2], [$n], [last() - 1] or [position() < 4], as `position() op value`.
struct PositionBound {
  CompareOp op;
  const Expr* value;       // the same for every item
  const Expr* comparison;  // null when the value is the whole predicate

  // Nothing when the predicate has to look at each item after all.
  std::optional<IndexRange> kept_range(const Sequence& value) const;
};
std::optional<PositionBound> position_bound_of(const Expr& predicate);

// The places that such a predicate keeps, found by
// evaluating it once. Nothing when it has to look at each item. `any` is the focus on one of them.
std::optional<IndexRange> find_kept_range(Evaluator& evaluator, const Expr& predicate,
                                          const Focus& any);

Sequence apply_predicates(Evaluator& evaluator, Sequence items, Predicates predicates);

Sequence evaluate_filter(Evaluator& evaluator, const Expr& filter, const Focus& focus);

}  // namespace xmlrox
