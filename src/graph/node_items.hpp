#pragma once

#include <vector>

#include "join/node_set.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

inline Item item_at(const NodeSet& nodes, std::size_t position) {
  return Node(*nodes.segment, nodes.pres[position], nodes.paths[position]);
}

inline void append_items(const NodeSet& nodes, std::vector<Item>& items) {
  items.reserve(items.empty() ? nodes.size() : 0);
  for_each_index(nodes.size(), [&](std::size_t i) { items.push_back(item_at(nodes, i)); });
}

}  // namespace xmlrox
