#pragma once

#include "eval/evaluator.hpp"

namespace xmlrox {

inline bool is_branching(ExprKind kind) {
  return kind == ExprKind::If || kind == ExprKind::Switch || kind == ExprKind::Typeswitch;
}

// The expression whose value an if, switch or typeswitch has. Binds the variable of its case.
const Expr& choose_branch(Evaluator& evaluator, const Expr& expr, const Focus& focus);

Sequence evaluate_try(Evaluator& evaluator, const Expr& expr, const Focus& focus);
// The child of a Typeswitch that takes this value.
std::size_t matching_type_case(const Expr& typeswitch, const Sequence& value);

}  // namespace xmlrox
