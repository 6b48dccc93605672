#include "pg/doc/doc_value.hpp"

#include "pg/guard.hpp"
#include "pg/text.hpp"
#include "shred/xml_parser.hpp"
#include "shred/xml_value.hpp"
#include "xdm/serialize.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox::pg {
namespace {

// COPY doubles some characters, and a row must fit in one buffer with its other columns.
constexpr std::uint64_t kMaxDocTextBytes = MaxAllocSize / 2;

void append_element_mark(std::string& xml) {
  xml.append("<?").append(packed::kMarkTarget).append(" ").append(packed::kMarkValue).append("?>");
}

}  // namespace

Detoasted::Detoasted(Datum value) : plain_(reinterpret_cast<varlena*>(DatumGetPointer(value))) {
  if (VARATT_IS_EXTERNAL(plain_) || VARATT_IS_COMPRESSED(plain_)) {
    plain_ = call_pg([&] { return pg_detoast_datum_packed(plain_); });
    is_copy_ = true;
  }
}

Detoasted::~Detoasted() {
  if (is_copy_) {
    pfree(plain_);
  }
}

// No value is made that a dump could not write.
Datum finish_doc(Packer& packer) {
  const std::string bytes = packer.finish();
  if (packer.most_xml_bytes() > kMaxDocTextBytes || !database_holds_utf8()) {
    const PackedTree tree(bytes);
    std::string xml;
    serialize_node(tree, tree.top(), xml);
    if (markup_to_server(xml).size() > kMaxDocTextBytes) {
      fail(ErrorKind::LimitExceeded,
           "the document is longer than the 512 MB that an xmlrox.doc can hold",
           "Keep it in a collection.");
    }
  }
  return make_varlena(bytes);
}

Datum doc_from_text(std::string_view utf8) {
  Packer packer;
  parse_xml_value(utf8, packer);
  return finish_doc(packer);
}

Datum doc_from_bytes(std::string_view bytes) {
  ParseOptions options;
  options.allow_content = true;
  Packer packer;
  parse_xml(bytes, "", options, packer);
  return finish_doc(packer);
}

// What a query has made may pass the parser's limits, so it is parsed as a restore would.
Datum doc_from_node(const Node& node, bool may_be_constructed) {
  const Tree& tree = node.tree();
  if (has_children(node.kind()) &&
      (!may_be_constructed || tree.as_segment() != nullptr || tree.as_packed() != nullptr)) {
    Packer packer;
    replay_with_namespaces(tree, node.pre(), packer);
    return finish_doc(packer);
  }
  std::string xml;
  serialize_node(tree, node.pre(), xml);
  if (node.kind() == NodeKind::Element) {
    append_element_mark(xml);
  }
  return doc_from_text(xml);
}

Datum doc_from_items(Rows& items, bool takes_rest, bool may_be_constructed) {
  const Item first = items.item();
  std::string xml;
  if (!first.is_node()) {
    items.serialize(xml);
  }
  bool has_more = takes_rest && items.next();
  if (first.is_node()) {
    if (!has_more) {
      return doc_from_node(first.node(), may_be_constructed);
    }
    serialize_item(first, xml);
  }
  for (; has_more; has_more = items.next()) {
    check_interrupts();
    items.serialize(xml);
  }
  return doc_from_text(xml);
}

std::string xml_of_doc(Datum doc, bool marks_element) {
  const Detoasted plain(doc);
  const PackedTree tree(plain.bytes());
  std::string xml;
  serialize_node(tree, tree.top(), xml);
  if (marks_element && tree.top() != 0) {
    append_element_mark(xml);
  }
  return xml;
}

}  // namespace xmlrox::pg
