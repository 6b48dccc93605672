#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/query.hpp"

namespace xmlrox::fuzz {

// Documents in the vocabulary of support/random_xml.hpp.
std::vector<std::string> sample_documents();

// False when `work` ends in an Error, or is cancelled for taking too long. A loop that cannot be
// cancelled is left to the fuzzer's timeout.
bool completes(const std::function<void()>& work);

// The value, address and serialization of every row; nothing if the query does not complete.
std::optional<std::string> read_rows(Language language, std::string_view query,
                                     const Source& source, const Settings& settings = {});

void require(bool condition, std::string_view fault);

}  // namespace xmlrox::fuzz
