#pragma once

#include <span>

#include "eval/evaluator.hpp"

namespace xmlrox {

// The value of a FunctionRef or an InlineFunction.
Item make_function_item(Evaluator& evaluator, const Expr& expr, const Focus& focus);

// A built-in, constructor or declared function as seen from `site`. Absent if there is none.
Item find_named_function(Evaluator& evaluator, const QName& name, std::size_t arity,
                         const Expr& site, const Focus& focus);

// Fixes the arguments of `function` whose expressions are not placeholders.
Item apply_partially(Item function, std::span<const Expr* const> exprs, Arguments arguments);

}  // namespace xmlrox
