#pragma once

#include "eval/functions/call_context.hpp"

namespace xmlrox {

// Raises FOUT1170 when there is none.
std::string read_resource(CallContext& context, std::string_view uri);

}  // namespace xmlrox
