// The collections whose tables this connection has found in order, until a catalog change touches
// one. It is as fresh as the server's own caches: exactly so after a lock is taken.
#pragma once

#include <cstdint>

#include "pg/store/layout.hpp"

namespace xmlrox::pg {

struct Layout {
  Oid schema;
  PerTable<Oid> oids;
  NameData name;
  std::uint64_t serial;  // differs each time that a collection is checked; zero if it was not kept
};

// Valid until the next call to the server.
const Layout* find_checked_layout(Oid collection);

// Call before the check begins. May raise a server error.
std::uint64_t count_catalog_changes();

// Keeps it and gives it a serial, unless the catalogs have changed since the count was taken.
void keep_checked_layout(Layout& layout, std::uint64_t catalog_changes);

}  // namespace xmlrox::pg
