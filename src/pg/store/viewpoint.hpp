#pragma once

#include <cstdint>

#include "pg/postgres.hpp"

namespace xmlrox::pg {

// The active snapshot and the user, to tell whether what was read is still what a read would give.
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

}  // namespace xmlrox::pg
