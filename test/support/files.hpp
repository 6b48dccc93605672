#pragma once

#include <optional>
#include <string>

namespace xmlrox::test {

// Throws when it cannot be read.
std::string read_file(const std::string& path);

// The path in an environment variable that make/suites.mk sets when outside data is present.
std::optional<std::string> outside_data(const char* variable);

}  // namespace xmlrox::test
