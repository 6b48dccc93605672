#pragma once

#include <memory>
#include <string_view>

#include "engine/query.hpp"

namespace xmlrox::pg {

// Compiles a query, unless it is among the few hundred that this backend used last.
std::shared_ptr<const Query> compiled_query(std::string_view text, const CompileOptions& options);

}  // namespace xmlrox::pg
