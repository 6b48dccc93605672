#pragma once

#include <cstdint>

#include "pg/store/stored_collection.hpp"
#include "pg/store/tables.hpp"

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
  // Between two snapshots with the same xmax, transactions can only have ended, so equal counts
  // of the open ones mean equal snapshots.
  struct Viewpoint {
    static Viewpoint now();
    bool operator==(const Viewpoint&) const = default;

    std::int64_t transaction_start;
    SubTransactionId subtransaction;
    Oid user;
    TransactionId xmin;
    TransactionId xmax;
    std::uint32_t open_transactions;
    std::int32_t open_subtransactions;
    CommandId command;
  };

  std::vector<Collection::Entry> segment_entries() const;

  mutable Tables tables_;
  Visibility visibility_;
  Viewpoint viewpoint_;
  Collection collection_;
};

}  // namespace xmlrox::pg
