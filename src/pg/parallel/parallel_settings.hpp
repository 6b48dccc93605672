#pragma once

#include "parallel/division.hpp"

namespace xmlrox::pg {

// Before the prefix of the settings is reserved.
void define_parallel_settings();

// Those that the server may run on, unless xmlrox.parallel_cores says otherwise.
int usable_cores();

Strategy wanted_strategy();
const char* strategy_name(Strategy strategy);

}  // namespace xmlrox::pg
