#pragma once

#include <memory>
#include <vector>

#include "eval/environment.hpp"
#include "pg/call/signature.hpp"
#include "pg/scan/server_nodes.hpp"
#include "pg/store/stored_collection.hpp"

namespace xmlrox::pg::plan {

// The collections of a statement that is not running yet. One that the user may not read is as if
// it were not there, and is left for the run to refuse.
class ReadableCollections final : public Catalog {
 public:
  // Null too unless the source is a constant.
  const Collection* open_source(Signature signature, const List* arguments);

  const Collection* open_collection(std::string_view name) override;
  std::optional<StoredNode> find_document(const Collection& /*collection*/,
                                          std::string_view /*uri*/) override {
    return std::nullopt;
  }

  // Gives up their pins, and says which they were.
  std::vector<Oid> release() const;

 private:
  const Collection* open(Oid id);

  std::vector<const StoredCollection*> open_;
  std::vector<std::unique_ptr<StoredCollection>> owned_;
};

}  // namespace xmlrox::pg::plan
