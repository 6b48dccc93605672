#pragma once

#include <string>
#include <string_view>

namespace xmlrox {

// The character references that stand for one of HTML's named entities; empty for any other name.
std::string html_entity_references(std::string_view name);

}  // namespace xmlrox
