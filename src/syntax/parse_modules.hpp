#pragma once

#include <string_view>

#include "syntax/module.hpp"

namespace xmlrox {

// Parses a query, and each library that it imports, into one module. So all that follows treats a
// library's functions as the query's own.
void parse_with_imports(Module& module, std::string_view text, const CompileOptions& options);

}  // namespace xmlrox
