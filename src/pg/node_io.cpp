// The text and binary forms of xmlrox.node. Both are the label, which names the collection, so
// that a value means the same node after a dump and restore.
#include "pg/compat.hpp"
#include "pg/guard.hpp"
#include "pg/node_value.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/text.hpp"
#include "storage/node_label.hpp"

extern "C" {
#include "access/xlog.h"
#include "common/hashfn.h"
#include "libpq/pqformat.h"
}

namespace xmlrox::pg {
namespace {

// The number of a dropped collection is the mark of its database above its OID.
constexpr int kOidBits = 32;

std::uint16_t mark_of_this_database() {
  return static_cast<std::uint16_t>(
      hash_bytes_uint32_extended(MyDatabaseId, GetSystemIdentifier()));
}

// Whatever the label says, the value must not name a node of a collection that exists.
Datum node_of_dropped_collection(NodeLabel label) {
  const auto collection = static_cast<Oid>(label.dropped);
  const std::uint64_t mark = label.dropped >> kOidBits;
  if (label.dropped != 0 && (mark != mark_of_this_database() || collection_name(collection))) {
    label.address.document |= std::numeric_limits<DocumentId>::min() |
                              static_cast<DocumentId>(mark << kDroppedDocumentBits);
  }
  return make_node(collection, label.address);
}

std::uint64_t number_of_dropped_collection(const NodeValue& node) {
  const auto above_id = static_cast<std::uint64_t>(node.document) >> kDroppedDocumentBits;
  if (node.is_foreign()) {
    return std::uint64_t{static_cast<std::uint16_t>(above_id)} << kOidBits | node.collection;
  }
  return OidIsValid(node.collection) && above_id == 0
             ? std::uint64_t{mark_of_this_database()} << kOidBits | node.collection
             : 0;
}

Datum refuse_label(FunctionCallInfo fcinfo, int sqlstate, const std::string& message,
                   const char* hint) {
  call_pg([&] { refuse_input(fcinfo, sqlstate, printable(message), hint); });
  return PointerGetDatum(nullptr);
}

Datum node_from_label(FunctionCallInfo fcinfo, std::string_view text, int sqlstate) {
  const std::optional<NodeLabel> label = parse_node_label(text);
  if (!label) {
    return refuse_label(fcinfo, sqlstate,
                        "invalid input syntax for type xmlrox.node: \"" + std::string(text) + '"',
                        "A node is written collection:document:pre:post:level.");
  }
  if (label->collection.empty()) {
    return node_of_dropped_collection(*label);
  }
  const Oid collection = find_collection(label->collection);
  if (!OidIsValid(collection)) {
    return refuse_label(fcinfo, ERRCODE_UNDEFINED_OBJECT,
                        "collection \"" + std::string(label->collection) + "\" does not exist",
                        "Create or restore a collection before the nodes that name it.");
  }
  return make_node(collection, label->address);
}

}  // namespace

// A node of a dropped collection still has a label, or its table could not be dumped.
std::string label_of(const NodeValue& node) {
  const std::optional<std::string> name =
      node.is_foreign() ? std::nullopt : collection_name(node.collection);
  return name ? format_node_label({*name, node.address()})
              : format_node_label({"", node.address(), number_of_dropped_collection(node)});
}

XMLROX_FUNCTION(xmlrox_node_in) {
  return node_from_label(fcinfo, to_utf8(PG_GETARG_CSTRING(0)),
                         ERRCODE_INVALID_TEXT_REPRESENTATION);
}

XMLROX_FUNCTION(xmlrox_node_out) {
  return CStringGetDatum(to_server_cstring(label_of(node_of(PG_GETARG_DATUM(0)))));
}

XMLROX_FUNCTION(xmlrox_node_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  int length = 0;
  const char* text =
      call_pg([&] { return pq_getmsgtext(message, message->len - message->cursor, &length); });
  return node_from_label(fcinfo, to_utf8(text), ERRCODE_INVALID_BINARY_REPRESENTATION);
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
