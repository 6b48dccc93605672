// The passes that follow parsing, in the order in which they run.
#pragma once

#include "syntax/module.hpp"

namespace xmlrox {

// Gives each variable its slot and each call its function.
void resolve_names(Module& module);

// Fills in Expr::facts, and shortens the paths that the facts allow.
void derive_facts(Module& module, const Body& body);

// Part of derive_facts: moves the value of a last let clause that builds nodes to its only use, if
// that is in the content of the result, so that the nodes are built once and in place.
void inline_constructed_lets(Module& module, Expr& flwor);

// Gives a memo to each largest expression that a loop around it does not change.
void assign_memos(Module& module, Body& body);

// The tree is immutable to all but these passes.
template <typename T = Expr>
T& edit(Module& module, const Expr& expr) {
  return static_cast<T&>(*module.exprs[expr.id]);
}

}  // namespace xmlrox
