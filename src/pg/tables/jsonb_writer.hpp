#pragma once

#include "pg/postgres.hpp"
#include "pg/tables/json_nodes.hpp"

namespace xmlrox::pg {

Datum write_jsonb(const JsonNodes& nodes);

}  // namespace xmlrox::pg
