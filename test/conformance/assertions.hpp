#pragma once

#include "conformance/execution.hpp"

namespace xmlrox::qt3 {

// An error must have the expected code.
bool holds(const Element& assertion, const Execution& execution);

}  // namespace xmlrox::qt3
