// The cardinality, type and order of an expression's values.
#pragma once

#include "syntax/module.hpp"

namespace xmlrox {

ValueFacts nodes_of_kind(std::optional<NodeKind> kind);
ValueFacts one_of_type(AtomicType type);
// One of the items of such a value.
ValueFacts item_of(ValueFacts value);

// From one context node, before its predicates.
ValueFacts value_of_step(const StepExpr& step, const ValueFacts& context);
// Of anything but a variable. Its children have their facts.
ValueFacts value_of_expr(const Expr& expr, const ValueFacts& focus, const Module& module);

}  // namespace xmlrox
