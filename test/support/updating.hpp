#pragma once

#include <string>
#include <string_view>

#include "engine/query.hpp"

namespace xmlrox::test {

std::shared_ptr<const Query> compile_update(std::string_view query);

// The first document of the source as the query leaves it, or "error " and the code or the message.
std::string updated_xml(std::string_view query, const Source& source,
                        const Settings& settings = {});

}  // namespace xmlrox::test
