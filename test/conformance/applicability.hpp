#pragma once

#include <optional>
#include <string>

#include "conformance/suite.hpp"

namespace xmlrox::qt3 {

// False for a case of another language or version, or for a processor that lacks what we have.
bool is_applicable(const TestCase& test);

// The absent feature that a case needs, as docs/xquery.md names it.
std::optional<std::string> find_reason_to_skip(const TestCase& test);

}  // namespace xmlrox::qt3
