#pragma once

#include <span>

#include "eval/evaluator.hpp"

namespace xmlrox {

Sequence evaluate_builtin_call(Evaluator& evaluator, const CallExpr& call, const Focus& focus);
Sequence evaluate_user_call(Evaluator& evaluator, const CallExpr& call, const Focus& focus);
Sequence evaluate_dynamic_call(Evaluator& evaluator, const Expr& call, const Focus& focus);
// With the values of all the children of a DynamicCall.
Sequence call_dynamically(const Expr& call, Arguments operands);

void convert_argument(const Function& function, std::size_t index, Sequence& value);
void convert_result(const Function& function, Sequence& value);

struct CapturedValue {
  Slot slot;
  Sequence value;
};

// Runs a declared or an inline function, converting its arguments and its result.
Sequence call_function(Evaluator& evaluator, const Function& function, Arguments arguments,
                       std::span<const CapturedValue> captured = {});

}  // namespace xmlrox
