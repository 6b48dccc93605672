#include "pg/update/update_writer.hpp"

#include "pg/load/loader.hpp"
#include "pg/owned.hpp"
#include "pg/store/user_triggers.hpp"
#include "pg/text.hpp"
#include "shred/storable_nodes.hpp"
#include "xdm/serialize.hpp"
#include "xdm/serialize_xml.hpp"

extern "C" {
#include "catalog/pg_trigger.h"
}

namespace xmlrox::pg {
namespace {

constexpr const char* kOneRootHint =
    "A document of a collection has one root element. To remove it whole, use SQL's DELETE.";

bool is_in(const StoredCollection& collection, const Node& root) {
  const Segment* segment = root.tree().as_segment();
  return segment != nullptr && segment->origin() == collection.id();
}

// Stored bytes say little of how long a document is, but its nodes do.
std::int64_t usual_bytes_of(const Node& root) {
  constexpr std::int64_t kUsualBytesOfNode = 16;
  return kUsualBytesOfNode * (root.info().last - root.pre());
}

}  // namespace

UpdateWriter::UpdateWriter(const StoredCollection& collection, const UpdateList& updates)
    : collection_(collection),
      updates_(updates),
      documents_(batch().tables().oid(Table::Documents)) {
  std::set<DocumentId> replaced;
  std::set<const TreeEdits*> put_trees;
  for (const UpdateList::Put& put : updates.puts()) {
    check_uri(put.uri);
    put_trees.insert(updates.edits_around(put.node));
    if (const std::optional<DocumentId> id = collection.find_uri(put.uri)) {
      replaced.insert(*id);
      targets_.push_back({std::string(put.uri), *id, nullptr});
    }
  }
  for (const TreeEdits& tree : updates.trees()) {
    check_interrupts();
    const Node& root = tree.root;
    if (!is_in(collection, root)) {
      if (root.tree().as_segment() != nullptr || !put_trees.contains(&tree)) {
        fail_update("XUDY0014", "xmlrox.update can change only the nodes of its collection",
                    "For a changed copy of any other node, write \"copy $c := ... modify ...\".");
      }
    } else if (tree.deletes_root) {
      fail(ErrorKind::InvalidArgument, "xmlrox.update cannot delete a document as a whole",
           "Use SQL's DELETE on the view \"documents\".");
    } else if (const DocumentId id = root.tree().order(root.pre()).document;
               !tree.edits.empty() && !replaced.contains(id)) {
      targets_.push_back({root.tree().document_uri(root.pre()), id, &tree});
    }
  }
}

DocumentBatch& UpdateWriter::batch() {
  if (batch_ == nullptr) {
    batch_ = std::make_unique<DocumentBatch>(collection_.id(), ACL_UPDATE);
  }
  return *batch_;
}

void UpdateWriter::finish_batch() {
  if (batch_ != nullptr) {
    std::exchange(batch_, nullptr)->finish();
  }
}

// In one order for all calls, so that two of them don't deadlock.
bool UpdateWriter::lock_documents() {
  std::ranges::sort(targets_, {}, &Target::uri);
  bool are_current = true;
  for (Target& target : targets_) {
    are_current = lock(target) && are_current;
  }
  std::ranges::sort(targets_, {}, &Target::id);
  return are_current;
}

bool UpdateWriter::lock(Target& target) {
  const Datum uri = make_text(target.uri);
  const UriWriter::UpdateLock lock = batch().uris().lock_for_update(uri, target.id);
  pfree(DatumGetPointer(uri));
  if (!lock.seen) {
    fail_corrupt("a document has neither a uri nor a tombstone");
  }
  target.locked = *lock.seen;
  return !lock.is_outdated;
}

std::int64_t UpdateWriter::write() {
  const bool has_row_trigger =
      has_user_trigger(documents_, TRIGGER_TYPE_ROW, TRIGGER_TYPE_INSTEAD, TRIGGER_TYPE_UPDATE);
  std::int64_t written = 0;
  std::int64_t revised = 0;
  const Segment* last_segment = nullptr;
  for (const Target& target : targets_) {
    if (target.edits == nullptr) {
      continue;
    }
    const Segment* segment = target.edits->root.tree().as_segment();
    if (const Segment* before = std::exchange(last_segment, segment);
        before != nullptr && before != segment) {
      before->release_buffers();
    }
    try {
      if (has_row_trigger) {
        written += rewrite_through_triggers(target) ? 1 : 0;
      } else if (try_to_revise(target)) {
        ++revised;
      } else {
        rewrite(target);
        ++written;
      }
    } catch (Error& error) {
      error.uri = error.position.line == 0 ? target.uri : error.uri;
      throw;
    }
  }
  finish_batch();
  call_pg([&] {
    ereport(DEBUG1,
            errmsg_internal("documents stored anew: %lld, revised in place: %lld",
                            static_cast<long long>(written), static_cast<long long>(revised)));
  });
  return written + revised + put_documents();
}

void UpdateWriter::send(const Node& root, NodeSink& sink) const {
  StorableNodes storable(sink, kOneRootHint);
  updates_.replay(root, storable);
  storable.finish();
}

bool UpdateWriter::try_to_revise(const Target& target) {
  const std::optional<std::vector<ValueChange>> changes = target.edits->as_value_changes();
  if (!changes) {
    return false;
  }
  for (const ValueChange& change : *changes) {
    check_storable_value(change.value);
  }
  return batch().revise(target.uri, target.locked, *target.edits->root.tree().as_segment(),
                        *changes);
}

void UpdateWriter::rewrite(const Target& target) {
  batch().expect_input(usual_bytes_of(target.edits->root));
  const auto produce = [&](NodeSink& sink) {
    sink.start_document(target.uri);
    send(target.edits->root, sink);
    sink.end_document();
  };
  batch().add(target.uri, produce, target.locked);
}

bool UpdateWriter::rewrite_through_triggers(const Target& target) {
  const ScratchContext for_rows;
  const Node& root = target.edits->root;
  std::string old_xml;
  serialize_node(root.tree(), root.pre(), old_xml);
  std::string new_xml;
  {
    XmlWriter writer(new_xml);
    send(root, writer);
  }
  const DocumentsRow old_row =
      DocumentsRow{{make_text(target.uri), false}, {make_xml(old_xml), false}}.stored_as(
          target.id, target.locked.nodes);
  DocumentsRow given = old_row;
  given.content.value = make_xml(new_xml);
  const std::optional<DocumentsRow> row =
      fire_row_triggers(documents_, Turn::BeforeStoring, given, &old_row);
  if (!row) {
    return false;
  }
  row->check_not_null();
  const std::string_view uri = utf8_of(row->uri.value);
  // The text lacks what a DTD said about IDs, so the nodes are preferred.
  const auto produce = [&](NodeSink& sink) {
    if (bytes_of(row->content.value) != bytes_of(given.content.value)) {
      return parse_content(row->content.value, uri, batch().tables().name(), sink);
    }
    sink.start_document(uri);
    send(root, sink);
    sink.end_document();
  };
  const DocumentBatch::Added added = batch().add(uri, produce, target.locked);
  finish_batch();
  fire_row_triggers(documents_, Turn::AfterStoring, row->stored_as(added.id, added.nodes),
                    &old_row);
  return true;
}

std::int64_t UpdateWriter::put_documents() {
  if (updates_.puts().empty()) {
    return 0;
  }
  Loader loader(collection_.id(), {});
  for (const UpdateList::Put& put : updates_.puts()) {
    loader.add(put.uri, [&](NodeSink& sink) { send(put.node, sink); });
  }
  return loader.finish();
}

}  // namespace xmlrox::pg
