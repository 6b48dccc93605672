#pragma once

#include <span>

#include "eval/evaluator.hpp"
#include "xdm/function_item.hpp"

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

// Raises XPTY0004 unless `callee` is one function with so many parameters.
const FunctionItem& function_to_call(const Sequence& callee, std::size_t arguments);

}  // namespace xmlrox
