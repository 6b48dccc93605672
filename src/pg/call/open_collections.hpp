#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "eval/environment.hpp"
#include "pg/call/signature.hpp"
#include "pg/node_value.hpp"
#include "pg/store/stored_collection.hpp"

extern "C" {
#include "datatype/timestamp.h"
}

namespace xmlrox::pg {

// The collections that one scan or call site has open, each once.
class OpenCollections final : public Catalog {
 public:
  // Closes them if the statement, the snapshot or the user has changed. Call it before each run,
  // when nothing points into them.
  void refresh();

  // Gives up their pins and relations, and keeps them usable.
  void release() const noexcept;

  const StoredCollection& open(Oid id);

  // From the source argument of a call.
  const StoredCollection& open(SourceKind kind, Datum source);

  // Nothing when the value is forged or its document is gone.
  std::optional<StoredNode> find_node(const NodeValue& node);
  StoredNode require_node(const NodeValue& node);

  const Collection* open_collection(std::string_view name) override;
  std::optional<StoredNode> find_document(const Collection& collection,
                                          std::string_view uri) override;

 private:
  // Null when there is no such collection.
  const StoredCollection* open_named(std::string_view name);

  std::vector<std::unique_ptr<StoredCollection>> open_;
  std::map<std::string, const StoredCollection*, std::less<>> by_name_;  // as they were asked for
  TimestampTz statement_ = 0;
};

// The live documents that have one of these uris, ascending.
std::vector<DocumentId> documents_named(const StoredCollection& stored,
                                        std::span<const std::string> uris);

// For estimates. The statement's first scan of the collection takes it over instead of opening it
// again. Call its `release` when done.
const StoredCollection& open_for_planning(Oid id);

}  // namespace xmlrox::pg
