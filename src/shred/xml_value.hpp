#pragma once

#include <string_view>

#include "storage/node_sink.hpp"

namespace xmlrox {

// Parses the UTF-8 text of an SQL xml value, which may be content and whose label says nothing.
void parse_xml_value(std::string_view text, NodeSink& sink);

}  // namespace xmlrox
