// The INSERT, COPY, UPDATE and MERGE statements that are under way on `documents` views. Each
// gathers its documents into segments, so some are stored only when it ends.
#pragma once

#include "pg/postgres.hpp"

struct EState;

namespace xmlrox::pg {

// Stores what the statement of this executor has gathered.
void finish_document_writes(const EState* executor);

// Call before a write, which must come after those of the statements that have called it.
void store_enclosing_writes(Oid collection);

bool has_unstored_writes(Oid collection);

}  // namespace xmlrox::pg
