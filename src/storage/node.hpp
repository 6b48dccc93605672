// The vocabulary of the pre/post encoding. All text in the core is UTF-8.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "base/enums.hpp"

namespace xmlrox {

// A node's rank in document order. An element is followed by its namespace declarations, then its
// attributes, then its children.
using Pre = std::uint32_t;
inline constexpr Pre kNoPre = std::numeric_limits<Pre>::max();

// Positive, unique in a collection, never reused. Documents are ordered by it.
using DocumentId = std::int64_t;

// These numbers are stored.
enum class NodeKind : std::uint8_t {
  Document = 0,
  Element = 1,
  Attribute = 2,
  Text = 3,
  Comment = 4,
  ProcessingInstruction = 5,
  Namespace = 6,  // in a tree: a declaration as written, which no axis returns as such
};

inline bool has_children(NodeKind kind) {
  return is_any_of(kind, NodeKind::Document, NodeKind::Element);
}

// True for the nodes that have a parent but are not its children.
inline bool is_attached(NodeKind kind) {
  return kind == NodeKind::Attribute || kind == NodeKind::Namespace;
}

// What a DTD declares an attribute to be. It is kept with the name, so it costs nothing for each
// node, and like the prefix it is no part of the expanded name. A parsed xml:id is an Id unless
// it holds white space, which would hide it from the value index. These numbers are stored.
enum class IdRole : std::uint8_t { None = 0, Id = 1, Reference = 2 };

// A processing instruction's target is `local`. A namespace declaration has the declared prefix in
// `local` and the namespace in `uri`. Unnamed kinds have all three empty.
struct NameView {
  std::string_view uri;
  std::string_view local;
  std::string_view prefix;
  IdRole role = IdRole::None;

  bool operator==(const NameView&) const = default;
};

struct Name {
  std::string uri;
  std::string local;
  std::string prefix;
  IdRole role = IdRole::None;

  NameView view() const { return {uri, local, prefix, role}; }
};

inline Name copy_of(const NameView& name) {
  return {std::string(name.uri), std::string(name.local), std::string(name.prefix), name.role};
}

}  // namespace xmlrox
