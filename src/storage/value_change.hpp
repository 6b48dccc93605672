#pragma once

#include <string_view>

#include "storage/node.hpp"

namespace xmlrox {

// A new value for a node without children, which leaves the tree's shape as it is. A text node's is
// not empty.
struct ValueChange {
  Pre node;
  std::string_view value;
};

}  // namespace xmlrox
