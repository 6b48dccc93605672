#pragma once

#include <memory>
#include <optional>

#include "pg/store/heap_collection.hpp"

namespace xmlrox::pg {

// Reads documents by id for one call site. The content under an id never changes, and the scan of
// `uris` that gave the id takes the predicate locks. Watching the segments too would make writers
// of different documents conflict.
class ContentReader {
 public:
  // Under the active snapshot. Valid until the next call.
  std::optional<StoredNode> find(Oid collection, DocumentId id);

  // An xml value. The document may be newer than the active snapshot.
  Datum read(Oid collection, DocumentId id);

 private:
  std::optional<Datum> read_visible(Oid collection, DocumentId id);

  std::unique_ptr<HeapCollection> open_;
  const Segment* last_segment_ = nullptr;
};

}  // namespace xmlrox::pg
