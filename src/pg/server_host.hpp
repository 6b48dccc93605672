#pragma once

#include "base/memory.hpp"

namespace xmlrox::pg {

// Points the hooks of base/host.hpp at this backend.
void install_server_host();

// The account of the running portal, which is a statement with all that it calls, or a cursor.
// Work outside a portal, such as planning or a parallel worker's, has that of the transaction.
const MemoryAccount& statement_account();

}  // namespace xmlrox::pg
