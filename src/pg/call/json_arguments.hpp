// The `namespaces` and `variables` arguments, which are jsonb objects.
#pragma once

#include "eval/environment.hpp"
#include "pg/postgres.hpp"
#include "syntax/compile.hpp"

namespace xmlrox::pg {

decltype(CompileOptions::namespaces) read_namespaces(Datum json);
decltype(Environment::variables) read_variables(Datum json);

}  // namespace xmlrox::pg
