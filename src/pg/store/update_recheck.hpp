// An UPDATE of a table computes its row again when another transaction has come first. For a view
// the server does not, so its trigger does it here, with the server's own EvalPlanQual.
#pragma once

#include <optional>

#include "pg/store/calling_statement.hpp"
#include "pg/store/documents_row.hpp"

namespace xmlrox::pg {

class UpdateRecheck {
 public:
  struct Rows {
    DocumentsRow old_row;
    DocumentsRow new_row;
  };

  // For the row that the statement is at, which has come from the version `seen` of a row of
  // `uris`.
  UpdateRecheck(const CallingStatement& statement, Oid uris, ItemPointerData seen);

  // False if the plan does not show which of its scans has given the row.
  bool is_possible() const { return scan_ != nullptr; }

  // Nothing if the latest version no longer meets the statement's conditions.
  std::optional<Rows> run(ItemPointerData latest) const;

 private:
  ResultRelInfo* target_;
  EPQState* state_ = nullptr;
  const ExecRowMark* scan_ = nullptr;
};

}  // namespace xmlrox::pg
