// Schemas as the active snapshot sees them. These may raise server errors.
#pragma once

#include "pg/postgres.hpp"

namespace xmlrox::pg {

// The schema that had this name then, or InvalidOid. It may have been renamed or dropped since.
Oid schema_named_in_snapshot(const char* name);

bool is_schema_newer_than_snapshot(Oid schema);

}  // namespace xmlrox::pg
