#pragma once

#include "eval/evaluator.hpp"

namespace xmlrox {

// The checked name of a constructed node: the written one, or else one made in `computed`
// from the `value` of its first child.
const QName& constructed_name(const ConstructorExpr& expr, const Sequence& value, QName& computed);

// Its two halves, between which an attribute in a namespace must get a prefix.
QName compute_name(const Sequence& value, NodeKind kind, const NamespaceScope& scope);
void check_constructed_name(const QName& name, NodeKind kind);

}  // namespace xmlrox
