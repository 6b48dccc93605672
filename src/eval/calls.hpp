#pragma once

#include <span>

#include "eval/evaluator.hpp"

namespace xmlrox {

Sequence evaluate_builtin_call(Evaluator& evaluator, const CallExpr& call, const Focus& focus);
Sequence evaluate_user_call(Evaluator& evaluator, const CallExpr& call, const Focus& focus);
Sequence evaluate_dynamic_call(Evaluator& evaluator, const Expr& call, const Focus& focus);

struct CapturedValue {
  Slot slot;
  Sequence value;
};

// Runs a declared or an inline function, converting its arguments and its result.
Sequence call_function(Evaluator& evaluator, const Function& function, Arguments arguments,
                       std::span<const CapturedValue> captured = {});

}  // namespace xmlrox
