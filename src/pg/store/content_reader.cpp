#include "pg/store/content_reader.hpp"

#include "pg/store/documents_writes.hpp"
#include "pg/text.hpp"
#include "xdm/serialize.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {

std::optional<StoredNode> ContentReader::find(Oid collection, DocumentId id) {
  if (open_ == nullptr || open_->id() != collection || !open_->is_current()) {
    last_segment_ = nullptr;
    open_.reset();
    open_ = std::make_unique<HeapCollection>(collection, Visibility::SnapshotNoPredicateLocks);
  }
  const std::optional<StoredNode> root = open_->collection().find_document(id);
  if (root) {
    const Segment* previous = std::exchange(last_segment_, root->segment);
    if (previous != nullptr && previous != root->segment) {
      previous->release_buffers();
    }
  }
  return root;
}

std::optional<Datum> ContentReader::read_visible(Oid collection, DocumentId id) {
  const std::optional<StoredNode> root = find(collection, id);
  if (!root) {
    return std::nullopt;
  }
  std::string xml;
  serialize_node(*root->segment, root->pre, xml);
  return make_xml(xml);
}

// FOR UPDATE, DELETE and ON CONFLICT move on to a row that is newer than their snapshot.
Datum ContentReader::read(Oid collection, DocumentId id) {
  std::optional<Datum> content = read_visible(collection, id);
  if (!content && !IsInParallelMode()) {
    call_pg([] { PushActiveSnapshot(GetLatestSnapshot()); });
    content = ContentReader().read_visible(collection, id);
    call_pg([] { PopActiveSnapshot(); });
  }
  if (!content && has_unstored_writes(collection)) {
    fail_sql(ERRCODE_OBJECT_IN_USE, "cannot read a document that its statement has yet to store",
             "Read it in an AFTER trigger, or in a later statement.");
  }
  expect_intact(content.has_value(), "a document that has a uri is in no segment");
  return *content;
}

}  // namespace xmlrox::pg
