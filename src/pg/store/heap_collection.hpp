#pragma once

#include <cstdint>

#include "pg/store/stored_collection.hpp"
#include "pg/store/tables.hpp"
#include "pg/store/viewpoint.hpp"

namespace xmlrox::pg {

class HeapCollection final : public StoredCollection {
 public:
  HeapCollection(Oid collection, Visibility visibility);

  Oid id() const override { return tables_.id(); }
  const Collection& collection() const override { return collection_; }
  std::optional<DocumentId> find_uri(std::string_view uri) const override;
  bool is_current() const override { return viewpoint_ == Viewpoint::now(); }
  void release() const noexcept override { tables_.release(); }

 private:
  std::vector<Collection::Entry> segment_entries() const;

  mutable Tables tables_;
  Visibility visibility_;
  Viewpoint viewpoint_;
  Collection collection_;
};

}  // namespace xmlrox::pg
