#include "pg/reader/fields.hpp"

#include "pg/doc/doc_value.hpp"
#include "pg/node_value.hpp"
#include "pg/text.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox::pg {
namespace {

std::string_view kind_column_text(NodeKind kind) {
  switch (kind) {
    case NodeKind::Document:
      return "document";
    case NodeKind::Element:
      return "element";
    case NodeKind::Attribute:
      return "attribute";
    case NodeKind::Text:
      return "text";
    case NodeKind::Comment:
      return "comment";
    case NodeKind::ProcessingInstruction:
      return "processing-instruction";
    case NodeKind::Namespace:
      return "namespace";
  }
  pg_unreachable();
}

NullableDatum text_unless_empty(std::string_view text) {
  return text.empty() ? kNullDatum : not_null(make_text(text));
}

}  // namespace

const char* column_name(Field field) {
  switch (field) {
    case Field::Uri:
      return "uri";
    case Field::Node:
      return "node";
    case Field::Value:
      return "value";
    case Field::Xml:
      return "xml";
    case Field::Pre:
      return "pre";
    case Field::Post:
      return "post";
    case Field::Level:
      return "level";
    case Field::Kind:
      return "kind";
    case Field::Namespace:
      return "namespace";
    case Field::Name:
      return "name";
    case Field::Subtree:
      return "nodes";
  }
  pg_unreachable();
}

NullableDatum NodeFields::get(Field field, const StoredNode& node) {
  const Segment& segment = *node.segment;
  switch (field) {
    case Field::Uri:
      return not_null(uri(node));
    case Field::Node:
      return not_null(make_node(static_cast<Oid>(segment.origin()), segment.address(node.pre)));
    case Field::Value:
      return not_null(make_text(segment.value(node.pre, scratch_)));
    case Field::Xml:
      scratch_.clear();
      serialize_node(segment, node.pre, scratch_);
      return not_null(make_xml(scratch_));
    case Field::Pre:
      return not_null(Int64GetDatum(segment.address(node.pre).pre));
    case Field::Post:
      return not_null(Int64GetDatum(segment.address(node.pre).post));
    case Field::Level:
      return not_null(UInt32GetDatum(segment.address(node.pre).level));
    case Field::Kind:
      return not_null(make_varlena(kind_column_text(segment.node(node.pre).kind)));
    case Field::Namespace:
      return text_unless_empty(segment.node(node.pre).name->uri);
    case Field::Name:
      return text_unless_empty(segment.node(node.pre).name->local);
    case Field::Subtree:
      return not_null(doc_from_node(Node(segment, node.pre), /*may_be_constructed=*/false));
  }
  return kNullDatum;
}

Datum NodeFields::uri(const StoredNode& node) {
  const Pre root = node.segment->root(node.pre);
  if (node.segment != uri_segment_ || root != uri_root_) {
    const std::string utf8 = node.segment->document_uri(root);
    uri_ = to_server(utf8);
    uri_segment_ = node.segment;
    uri_root_ = root;
  }
  return make_varlena(uri_);
}

}  // namespace xmlrox::pg
