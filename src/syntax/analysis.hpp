// The passes that follow parsing, in the order in which they run.
#pragma once

#include "syntax/module.hpp"

namespace xmlrox {

// Gives each variable its slot and each call its function.
void resolve_names(Module& module);

// Refuses an update where a value is needed, and a value among updates.
void check_updates(Module& module, bool may_update);

// Fills in Expr::facts, in every body.
void derive_facts(Module& module);

// The functions in the order of their declarations, those of libraries first; then the initializers
// and the query's own.
void for_each_body(Module& module, const std::function<void(Body&, Function*)>& visit);

// Gives a memo to each largest expression that a loop around it does not change.
void assign_memos(Module& module);

// The tree is immutable to all but these passes and the rewriter.
template <typename T = Expr>
T& edit(Module& module, const Expr& expr) {
  return static_cast<T&>(*module.exprs[expr.id]);
}

}  // namespace xmlrox
