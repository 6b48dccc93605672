// What xmlrox.configure has set.
#pragma once

#include <optional>
#include <string>

#include "pg/options.hpp"

namespace xmlrox::pg {

// Whatever the snapshot, as for a constraint.
std::optional<Option> latest_setting(Oid schema, const char* name);

// Nothing unless the collection is to have a text index.
std::optional<std::string> text_index_language(Oid schema);

// Within call_pg. False if reading them would have to wait.
bool try_lock_settings(Oid schema);

}  // namespace xmlrox::pg
