// Follows the steps of a path without a document.
#pragma once

#include <cstdint>
#include <vector>

#include "pathindex/route.hpp"
#include "storage/step.hpp"

namespace xmlrox::pathindex {

// Where the nodes of an expression can be. The default is the document node.
struct Reach {
  enum class Kind : std::uint8_t {
    Node,    // on the route
    Text,    // a text child of such a node
    Within,  // such a node, or one of any kind below it
  };

  static Reach anywhere() { return {Kind::Within, {}}; }

  Kind kind = Kind::Node;
  Route route;
};

// Each node that the step selects is in one of these.
std::vector<Reach> follow_step(Reach from, Axis axis, const NodeTest& test);

}  // namespace xmlrox::pathindex
