#pragma once

#include <string>

#include "xdm/item.hpp"

namespace xmlrox {

// For messages: `/order/line[2]/@price in document "a.xml"`. The path finds the node again with no
// prefix bound, and the document is left out if it has no uri.
std::string describe_place(const Node& node);

}  // namespace xmlrox
