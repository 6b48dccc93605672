#pragma once

#include "eval/evaluator.hpp"
#include "xdm/cast.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox {

// Resolves prefixes as they are at `expr`.
inline PrefixResolver prefixes_at(const Expr& expr) {
  return [scope = expr.namespaces](std::string_view prefix) { return scope->resolve(prefix); };
}

// The equality of switch cases and grouping keys, for which an absent item equals only another.
inline bool is_same_optional(const Item& left, const Item& right, const CompareRules& rules) {
  return left.is_absent() || right.is_absent() ? left.is_absent() == right.is_absent()
                                               : atomic_equal(left, right, rules);
}

bool holds_general_comparison(Evaluator& evaluator, const CompareExpr& expr, const Focus& focus);

// A value or a node comparison.
Sequence evaluate_single_comparison(Evaluator& evaluator, const CompareExpr& expr,
                                    const Focus& focus);

// The same two, with the values of the operands.
bool compare_generally(const Evaluator& evaluator, const CompareExpr& expr, const Sequence& left,
                       const Sequence& right);
Sequence compare_singly(const Evaluator& evaluator, const CompareExpr& expr, const Sequence& left,
                        const Sequence& right);

}  // namespace xmlrox
