// The xmlrox.* configuration parameters.
#pragma once

#include <cstddef>

#include "base/settings.hpp"

namespace xmlrox::pg {

void define_settings();

Settings current_settings();
bool join_takeover_enabled();

// By how much one statement may grow the memory that xmlrox holds.
std::size_t query_memory_limit();

}  // namespace xmlrox::pg
