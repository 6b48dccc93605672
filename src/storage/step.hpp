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
  return axis == Axis::Parent || axis == Axis::Ancestor || axis == Axis::AncestorOrSelf ||
         axis == Axis::PrecedingSibling || axis == Axis::Preceding;
}

// It stays in the subtree of its context.
inline bool is_downward(Axis axis) {
  return axis == Axis::Child || axis == Axis::Descendant || axis == Axis::DescendantOrSelf ||
         axis == Axis::Attribute || axis == Axis::Self;
}

inline constexpr EnumNames<Axis, 13> kAxisNames = {{
    {Axis::Child, "child"},
    {Axis::Descendant, "descendant"},
    {Axis::DescendantOrSelf, "descendant-or-self"},
    {Axis::Attribute, "attribute"},
    {Axis::Self, "self"},
    {Axis::FollowingSibling, "following-sibling"},
    {Axis::Following, "following"},
    {Axis::Namespace, "namespace"},
    {Axis::Parent, "parent"},
    {Axis::Ancestor, "ancestor"},
    {Axis::AncestorOrSelf, "ancestor-or-self"},
    {Axis::PrecedingSibling, "preceding-sibling"},
    {Axis::Preceding, "preceding"},
}};

inline std::string axis_name(Axis axis) {
  return std::string(name_in(kAxisNames, axis));
}

// A test on kind and name with prefixes resolved. An absent part matches anything.
struct NodeTest {
  std::optional<NodeKind> kind;
  std::optional<std::string> uri;
  std::optional<std::string> local;

  // As the query wrote it, if it did; empty for the default namespace. It is no part of the test.
  std::optional<std::string> prefix = std::nullopt;

  bool operator==(const NodeTest& other) const {
    return kind == other.kind && uri == other.uri && local == other.local;
  }
  bool matches(NodeKind node_kind, const Name& name) const {
    return (!kind || *kind == node_kind) && (!local || *local == name.local) &&
           (!uri || *uri == name.uri);
  }
};

// The test as a query would spell it: `p:name`, `@id`, `Q{urn:x}*`, `text()`.
std::string describe(const NodeTest& test);

}  // namespace xmlrox
