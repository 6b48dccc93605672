#pragma once

#include "eval/evaluator.hpp"

namespace xmlrox {

// The checked name of a constructed node: the written one, or else one made in `computed`.
const QName& constructed_name(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus,
                              QName& computed);

}  // namespace xmlrox
