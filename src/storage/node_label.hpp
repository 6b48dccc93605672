// The text form of a stored node: `collection:document:pre:post:level`.
#pragma once

#include <string>
#include <string_view>

#include "storage/segment.hpp"

namespace xmlrox {

struct NodeLabel {
  std::string_view collection;  // may hold colons; empty for a collection that is gone
  NodeAddress address;
};

// False when no document could have a node with these ranks.
bool is_possible(const NodeAddress& address);

// Nothing when the text is malformed or its address is impossible.
std::optional<NodeLabel> parse_node_label(std::string_view text);
std::string format_node_label(const NodeLabel& label);

}  // namespace xmlrox
