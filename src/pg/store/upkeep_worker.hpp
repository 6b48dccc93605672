// The background worker that does the merges and purges which are too large for a user's statement.
#pragma once

#include "pg/postgres.hpp"

namespace xmlrox::pg {

void install_upkeep();

// Starts one when the transaction commits, if a slot is free. A later statement asks again.
void request_upkeep(Oid collection);

// Waits for its current step, and keeps it from another until the transaction ends.
void hold_off_upkeep(Oid collection);

}  // namespace xmlrox::pg
