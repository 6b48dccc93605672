#pragma once

#include "eval/evaluator.hpp"

namespace xmlrox {

// The checked name of a constructed node: the written one, or else one made in `computed`
// from the `value` of its first child.
const QName& constructed_name(const ConstructorExpr& expr, const Sequence& value, QName& computed);

}  // namespace xmlrox
