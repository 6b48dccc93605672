#pragma once

#include "graph/run_context.hpp"

namespace xmlrox {

// The optimizer that the settings choose.
RunContext::Order order_for(const Settings& settings);

}  // namespace xmlrox
