// The text and binary forms of xmlrox.node. Both are the label, which names the collection, so
// that a value means the same node after a dump and restore.
#include "pg/guard.hpp"
#include "pg/node_value.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/text.hpp"
#include "storage/node_label.hpp"

extern "C" {
#include "libpq/pqformat.h"
}

namespace xmlrox::pg {
namespace {

Datum node_from_label(std::string_view text, int sqlstate) {
  const std::optional<NodeLabel> label = parse_node_label(text);
  if (!label) {
    fail_sql(sqlstate, "invalid input syntax for type xmlrox.node: \"" + std::string(text) + '"',
             "A node is written collection:document:pre:post:level.");
  }
  return make_node(label->collection.empty() ? InvalidOid : require_collection(label->collection),
                   label->address);
}

}  // namespace

// A node of a dropped collection still has a label, or its table could not be dumped.
std::string label_of(const NodeValue& node) {
  return format_node_label({collection_name(node.collection).value_or(""), node.address()});
}

XMLROX_FUNCTION(xmlrox_node_in) {
  return node_from_label(to_utf8(PG_GETARG_CSTRING(0)), ERRCODE_INVALID_TEXT_REPRESENTATION);
}

XMLROX_FUNCTION(xmlrox_node_out) {
  return CStringGetDatum(to_server_cstring(label_of(node_of(PG_GETARG_DATUM(0)))));
}

XMLROX_FUNCTION(xmlrox_node_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  int length = 0;
  const char* text =
      call_pg([&] { return pq_getmsgtext(message, message->len - message->cursor, &length); });
  return node_from_label(to_utf8(text), ERRCODE_INVALID_BINARY_REPRESENTATION);
}

XMLROX_FUNCTION(xmlrox_node_send) {
  const char* label = to_server_cstring(label_of(node_of(PG_GETARG_DATUM(0))));
  return call_pg([&] {
    StringInfoData message;
    pq_begintypsend(&message);
    pq_sendtext(&message, label, static_cast<int>(strlen(label)));
    return PointerGetDatum(pq_endtypsend(&message));
  });
}

}  // namespace xmlrox::pg
