// The functions that the `documents` view reads through.
#include "pg/owned.hpp"
#include "pg/store/heap_collection.hpp"
#include "pg/text.hpp"
#include "xdm/serialize.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

// The content under an id never changes, and the view's scan of `uris` takes the predicate locks.
// Watching the segments too would make writers of different documents conflict.
class ContentReader {
 public:
  std::optional<Datum> read(Oid collection, DocumentId id) {
    if (open_ == nullptr || open_->id() != collection || !open_->is_current()) {
      last_segment_ = nullptr;
      open_.reset();
      open_ = std::make_unique<HeapCollection>(collection, Sight::Unwatched);
    }
    const std::optional<StoredNode> root = open_->collection().find_document(id);
    if (!root) {
      return std::nullopt;
    }
    const Segment* previous = std::exchange(last_segment_, root->segment);
    if (previous != nullptr && previous != root->segment) {
      previous->release_buffers();
    }
    std::string xml;
    serialize_node(*root->segment, root->pre, xml);
    return make_xml(xml);
  }

 private:
  std::unique_ptr<HeapCollection> open_;
  const Segment* last_segment_ = nullptr;
};

// Under READ COMMITTED, FOR UPDATE and DELETE move on to a row that is newer than their snapshot.
std::optional<Datum> read_latest_content(Oid collection, DocumentId id) {
  if (IsolationUsesXactSnapshot() || IsInParallelMode()) {
    return std::nullopt;
  }
  call_pg([] { PushActiveSnapshot(GetLatestSnapshot()); });
  const std::optional<Datum> content = ContentReader().read(collection, id);
  call_pg([] { PopActiveSnapshot(); });
  return content;
}

}  // namespace

XMLROX_FUNCTION(xmlrox_document_content) {
  const Oid collection = PG_GETARG_OID(0);
  const DocumentId id = PG_GETARG_INT64(1);
  std::optional<Datum> content = call_site_state<ContentReader>(fcinfo).read(collection, id);
  if (!content) {
    content = read_latest_content(collection, id);
  }
  expect_intact(content.has_value(), "a document that has a uri is in no segment");
  return *content;
}

// The view reads `uris` with its owner's rights, which row security would not restrict.
XMLROX_FUNCTION(xmlrox_check_documents_view) {
  Tables tables(PG_GETARG_OID(0), Tables::Use::Read, ACL_NO_RIGHTS);
  tables.call([&] {
    check_write_triggers(tables.relation(Table::Documents), tables.relation(Table::Uris));
  });
  PG_RETURN_BOOL(true);
}

}  // namespace xmlrox::pg
