#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "storage/node.hpp"

namespace xmlrox {

enum class Axis : std::uint8_t {
  Child,
  Descendant,
  DescendantOrSelf,
  Attribute,
  Self,
  FollowingSibling,
  Following,
  Namespace,
  Parent,
  Ancestor,
  AncestorOrSelf,
  PrecedingSibling,
  Preceding,
};

inline bool is_reverse(Axis axis) {
  return axis >= Axis::Parent;
}

const char* axis_name(Axis axis);

// A test on kind and name with prefixes resolved. An absent part matches anything.
struct NodeTest {
  std::optional<NodeKind> kind;
  std::optional<std::string> uri;
  std::optional<std::string> local;

  bool matches(NodeKind node_kind, const Name& name) const {
    return (!kind || *kind == node_kind) && (!local || *local == name.local) &&
           (!uri || *uri == name.uri);
  }
};

// The test as a query would spell it: `name`, `@id`, `Q{urn:x}*`, `text()`.
std::string describe(const NodeTest& test);

}  // namespace xmlrox
