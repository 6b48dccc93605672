#pragma once

#include "eval/functions/call_context.hpp"
#include "xdm/builtin.hpp"

namespace xmlrox {

// Functions and Operators 3.1.
const FunctionLibrary& xquery_library();

// The core library of XPath 1.0, in the namespace ns::kFunctions. Its numbers are all xs:double.
const FunctionLibrary& xpath1_library();

// Converts the arguments in place, then runs the body.
Sequence call_builtin(const Builtin& function, CallContext& context, Arguments arguments);

}  // namespace xmlrox
