// xmlrox.parallel_strategy.
#pragma once

#include "parallel/division.hpp"

namespace xmlrox::pg {

// Before the prefix of the settings is reserved.
void define_parallel_strategy();

Strategy wanted_strategy();
const char* strategy_name(Strategy strategy);

}  // namespace xmlrox::pg
