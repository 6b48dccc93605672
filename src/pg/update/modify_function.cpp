// xmlrox.modify: an xml or xmlrox.doc value with updates applied.
#include "engine/update_run.hpp"
#include "input/doctype_repair.hpp"
#include "input/xml_text.hpp"
#include "pg/doc/doc_value.hpp"
#include "pg/scalar_call.hpp"
#include "pg/text.hpp"
#include "shred/storable_nodes.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox::pg {
namespace {

// Whether they change it. An update of anything else would be lost.
bool check_targets_in_value(const UpdateList& updates, const Node& value) {
  if (!updates.puts().empty()) {
    fail_update("XUDY0037", "xmlrox.modify cannot put a document", "Use xmlrox.update.");
  }
  const TreeEdits* own = updates.edits_around(value);
  const bool changes = own != nullptr && !own->edits.empty();
  if (updates.trees().size() > (own != nullptr ? 1 : 0) ||
      (changes && own->edits.front().target < value.pre())) {
    fail_update("XUDY0014", "xmlrox.modify can change only the nodes of its value",
                "Use xmlrox.update for a collection, and copy ... modify for any other node.");
  }
  if (own != nullptr && own->deletes_root) {
    fail(ErrorKind::InvalidArgument, "xmlrox.modify cannot delete its value as a whole",
         "Set the column to NULL.");
  }
  return changes;
}

void write_modified(const UpdateList& updates, const Node& value, NodeSink& sink,
                    const char* one_root_hint) {
  StorableNodes storable(sink, one_root_hint);
  updates.replay(value, storable);
  storable.finish();
}

Datum modified_doc(const UpdateList& updates, const Node& value) {
  Packer packer;
  if (value.kind() == NodeKind::Document) {
    packer.start_document({});
  }
  write_modified(updates, value, packer, nullptr);
  return finish_doc(packer);
}

// The XML declaration and the DOCTYPE are no nodes, so they are taken over as text.
Datum modified_xml(const UpdateList& updates, const Node& value, std::string_view original) {
  const std::string_view declaration = leading_declaration(original);
  original.remove_prefix(declaration.size());
  const std::size_t nodes_before_doctype = skip_misc(original, SIZE_MAX);
  const std::optional<DoctypeText> doctype =
      original.starts_with(kDoctypeOpen) ? scan_doctype(original, true) : std::nullopt;
  std::string xml(declaration);
  {
    XmlWriter writer(xml);
    write_modified(updates, value, writer,
                   doctype ? "A value with a DOCTYPE has one root element." : nullptr);
  }
  if (doctype) {
    std::string_view rest = std::string_view(xml).substr(declaration.size());
    skip_misc(rest, nodes_before_doctype);
    xml.insert(xml.size() - rest.size(), doctype->whole);
  }
  return make_xml(xml);
}

}  // namespace

XMLROX_FUNCTION(xmlrox_modify) {
  return run_scalar_call(CallKind::Modify, fcinfo, [&](ScalarCall& site) {
    const Call& call = site.call;
    const Node& value = call.source().node.value();
    const UpdateRun run(*call.query(), call.source(), call.environment(), site.options);
    if (!check_targets_in_value(run.updates(), value)) {
      return PG_GETARG_DATUM(0);
    }
    return call.signature().source == SourceKind::Doc
               ? modified_doc(run.updates(), value)
               : modified_xml(run.updates(), value, utf8_of(PG_GETARG_DATUM(0)));
  });
}

}  // namespace xmlrox::pg
