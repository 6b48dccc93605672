// The text form of a stored node: `collection:document:pre:post:level`. Once the collection is gone
// its name is empty, and `@number` at the end tells it from others that are gone.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "storage/segment.hpp"

namespace xmlrox {

struct NodeLabel {
  std::string_view collection;  // may hold colons; empty for a collection that is gone
  NodeAddress address;
  std::uint64_t dropped = 0;  // the number of a collection that is gone, if it is known
};

// A label with the number of a dropped collection keeps within both.
inline constexpr int kDroppedNumberBits = 48;
inline constexpr int kDroppedDocumentBits = 47;

// False when no document could have a node with these ranks.
bool is_possible(const NodeAddress& address);

// Nothing when the text is malformed or its address is impossible.
std::optional<NodeLabel> parse_node_label(std::string_view text);
std::string format_node_label(const NodeLabel& label);

}  // namespace xmlrox
