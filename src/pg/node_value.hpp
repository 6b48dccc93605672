// The SQL type xmlrox.node. Anyone can make one from text, so nothing in it is to be trusted.
#pragma once

#include <cstdint>
#include <string>

#include "pg/postgres.hpp"
#include "storage/segment.hpp"

namespace xmlrox::pg {

// As stored in users' tables: 24 bytes without padding.
struct NodeValue {
  DocumentId document;
  Oid collection;  // its anchor table
  std::uint32_t pre;
  std::uint32_t post;
  std::uint32_t level;

  NodeAddress address() const { return {document, pre, post, level}; }
};
static_assert(sizeof(NodeValue) == 24);

inline const NodeValue& node_of(Datum value) {
  return *reinterpret_cast<const NodeValue*>(DatumGetPointer(value));
}

// In the current memory context.
Datum make_node(Oid collection, const NodeAddress& address);

std::string label_of(const NodeValue& node);

}  // namespace xmlrox::pg
