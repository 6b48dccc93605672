// Finds the node whose text a cast has refused. By then the cast has only the text, so its operands
// are evaluated once more.
#pragma once

#include "base/error.hpp"
#include "syntax/ast.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

// An operand that may give nodes, and that has no effect and catches no error.
bool may_hold_refused_node(const Expr& operand);

// It casts its children, or passes on their texts, and they share its focus.
bool passes_texts_on(const Expr& expr);

// False unless one of the items is a node with the refused text.
bool blame_node_among(const Sequence& items, Error& error);

}  // namespace xmlrox
