// The SQL type xmlrox.node. Anyone can make one from text, so nothing in it is to be trusted.
#pragma once

#include <cstdint>
#include <string>

#include "pg/postgres.hpp"
#include "storage/node_label.hpp"

namespace xmlrox::pg {

// As stored in users' tables: 24 bytes without padding.
struct NodeValue {
  DocumentId document;
  Oid collection;  // its anchor table
  std::uint32_t pre;
  std::uint32_t post;
  std::uint32_t level;

  // A node of a collection that was dropped in another database has that database's OID for it,
  // which here may mean anything. So its document is negative, with a mark of that database in
  // the bits above the id.
  bool is_foreign() const { return document < 0; }

  NodeAddress address() const {
    constexpr DocumentId kIdMask = (DocumentId{1} << kDroppedDocumentBits) - 1;
    return {is_foreign() ? document & kIdMask : document, pre, post, level};
  }
};
static_assert(sizeof(NodeValue) == 24);

inline const NodeValue& node_of(Datum value) {
  return *reinterpret_cast<const NodeValue*>(DatumGetPointer(value));
}

// In the current memory context.
Datum make_node(Oid collection, const NodeAddress& address);

std::string label_of(const NodeValue& node);

}  // namespace xmlrox::pg
