#include "pg/store/loader.hpp"

#include "pg/owned.hpp"
#include "pg/store/documents_writes.hpp"
#include "pg/store/load_options.hpp"
#include "pg/store/user_triggers.hpp"
#include "pg/text.hpp"
#include "xdm/serialize_xml.hpp"

extern "C" {
#include "catalog/pg_trigger.h"
}

namespace xmlrox::pg {
namespace {

Datum parse_to_xml(std::string_view uri, const Loader::Parser& parse) {
  std::string xml;
  {
    XmlWriter writer(xml);
    parse(uri, writer);
  }
  return make_xml(xml);
}

}  // namespace

Loader::Loader(Oid collection)
    : collection_(collection),
      batch_(std::make_unique<DocumentBatch>(collection, ACL_INSERT)),
      documents_(batch_->tables().oid(Table::Documents)),
      has_row_trigger_(has_user_trigger(documents_, TRIGGER_TYPE_ROW, TRIGGER_TYPE_INSTEAD,
                                        TRIGGER_TYPE_INSERT)) {
  store_enclosing_writes(collection);
  fire_statement_triggers(documents_, TRIGGER_TYPE_BEFORE, TRIGGER_TYPE_INSERT);
}

DocumentBatch& Loader::batch() {
  if (batch_ == nullptr) {
    batch_ = std::make_unique<DocumentBatch>(collection_, ACL_INSERT);
  }
  return *batch_;
}

bool Loader::add(std::string_view uri, const Parser& parse) {
  if (!has_row_trigger_) {
    batch().add(uri, [&](NodeSink& sink) { parse(uri, sink); });
    return true;
  }
  MemoryContext rows = call_pg([] {
    return AllocSetContextCreate(CurrentMemoryContext, "xmlrox row", ALLOCSET_SMALL_SIZES);
  });
  bool is_stored = false;
  {
    const ContextSwitch in_rows(rows);
    is_stored = add_through_triggers(uri, parse);
  }
  MemoryContextDelete(rows);
  return is_stored;
}

bool Loader::add_through_triggers(std::string_view uri, const Parser& parse) {
  check_uri(uri);
  const DocumentsRow given = {{make_text(uri), false}, {parse_to_xml(uri, parse), false}};
  const std::optional<DocumentsRow> row =
      fire_insert_row_triggers(documents_, Turn::BeforeStoring, given);
  if (!row) {
    return false;
  }
  row->check_not_null();
  const std::string_view final_uri = utf8_of(row->uri.value);
  // The text lacks what a DTD said about IDs, so the source is preferred.
  const DocumentBatch::Added added = batch().add(final_uri, [&](NodeSink& sink) {
    if (bytes_of(row->content.value) == bytes_of(given.content.value)) {
      parse(final_uri, sink);
    } else {
      parse_content(row->content.value, final_uri, sink);
    }
  });
  std::exchange(batch_, nullptr)->finish();
  fire_insert_row_triggers(documents_, Turn::AfterStoring, row->stored_as(added.id, added.nodes));
  return true;
}

void Loader::finish() {
  if (batch_ != nullptr) {
    std::exchange(batch_, nullptr)->finish();
  }
  fire_statement_triggers(documents_, TRIGGER_TYPE_AFTER, TRIGGER_TYPE_INSERT);
}

}  // namespace xmlrox::pg
