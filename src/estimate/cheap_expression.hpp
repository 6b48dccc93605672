#pragma once

#include "eval/environment.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// True when it may be evaluated before the query runs: it takes time in proportion to its text,
// and reads nothing but the name of its context and short values of the host's.
bool is_cheap_expression(const Expr& expr, const Module& module, const Environment& environment);

}  // namespace xmlrox
