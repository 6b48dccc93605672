// What the data model adds to a tree: order across trees, the namespace axis and base URIs.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xdm/sequence.hpp"

namespace xmlrox {

// Sorts nodes into document order without duplicates. Linear when they are in order already.
Sequence in_document_order(Sequence nodes);

// `union`, `intersect` and `except`. They raise XPTY0004 for an item that is not a node.
Sequence node_union(Sequence left, Sequence right);
Sequence node_intersection(Sequence left, Sequence right);
Sequence node_difference(Sequence left, Sequence right);

// In document order, with the one for `xml`. Empty unless `node` is an element.
std::vector<Node> namespace_axis(const Node& node);

// The namespace that `prefix` has at an element.
std::optional<std::string> lookup_prefix(const Node& element, std::string_view prefix);

// The attribute of an element with this name.
std::optional<Node> find_attribute(const Node& element, std::string_view uri,
                                   std::string_view local);

// Empty when there is none.
std::string base_uri(const Node& node);

}  // namespace xmlrox
