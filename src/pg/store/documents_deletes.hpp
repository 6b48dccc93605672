// The server turns a DELETE from the `documents` view into one from `uris`, with a table's row
// locking and without computing any content. Triggers on `uris` do the rest.
#pragma once

#include "pg/postgres.hpp"

struct EState;
struct ModifyTableState;

namespace xmlrox::pg {

// Writes the tombstones of a statement that has run, ahead of all its AFTER triggers.
void write_statement_tombstones(const ModifyTableState& statement);

// Whether a document has been deleted since this executor started.
bool has_deleted_documents(const EState& executor);

}  // namespace xmlrox::pg
