#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "eval/update/update_list.hpp"
#include "pg/store/document_batch.hpp"
#include "pg/store/stored_collection.hpp"

namespace xmlrox::pg {

// Stores what one run of an updating query asks for, under the snapshot of that run.
class UpdateWriter {
 public:
  // Fails for a target that is not in the collection.
  UpdateWriter(const StoredCollection& collection, const UpdateList& updates);

  // Waits for the writers of these documents. False if one has changed since the snapshot: then
  // the query must run again, and the locks keep that from happening twice for one document.
  bool lock_documents();

  // Returns the number of documents changed or put.
  std::int64_t write();

 private:
  struct Target {
    std::string uri;
    DocumentId id;
    const TreeEdits* edits;  // null if another document is put in its place
    UriRow locked = {};
  };

  DocumentBatch& batch();
  void finish_batch();
  bool lock(Target& target);
  void send(const Node& root, NodeSink& sink) const;
  bool try_to_revise(const Target& target);
  void rewrite(const Target& target);
  bool rewrite_through_triggers(const Target& target);
  std::int64_t put_documents();

  const StoredCollection& collection_;
  const UpdateList& updates_;
  std::unique_ptr<DocumentBatch> batch_;
  Oid documents_;
  std::vector<Target> targets_;
};

}  // namespace xmlrox::pg
