#pragma once

#include <string>

#include "syntax/ast.hpp"

namespace xmlrox {

// The expression in the query language, shortened, for EXPLAIN.
std::string sketch(const Expr& expr);

const char* symbol_of(CompareOp op);

}  // namespace xmlrox
