// The tree of an xml or xmlrox.doc argument. The calls that read one value share its tree, so it is
// detoasted and parsed once for each row.
#pragma once

#include <memory>
#include <string>

#include "pg/call/signature.hpp"
#include "storage/packed_tree.hpp"
#include "storage/segment.hpp"
#include "xdm/item.hpp"

namespace xmlrox::pg {

// What the queries of a call ask of its source.
struct TreeNeeds {
  bool is_slow_to_walk = false;
  bool may_reach_document_node = false;
};

// One for each call site.
class ValueSource {
 public:
  // The context item, valid until the next call. A scalar call may read the argument in place.
  Node open(Signature signature, Datum value, TreeNeeds needs);

 private:
  struct Shared;

  void share(SourceKind kind, Datum value);

  std::shared_ptr<Shared> shared_;
  PackedTree small_doc_;
  std::string small_doc_bytes_;
};

// False for the segment of a large value.
inline bool is_stored(const Segment& segment) {
  return segment.origin() <= OID_MAX;
}

}  // namespace xmlrox::pg
