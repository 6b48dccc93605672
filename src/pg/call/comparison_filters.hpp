#pragma once

#include <optional>

#include "pathindex/value_filter.hpp"
#include "pg/postgres.hpp"

namespace xmlrox::pg {

// How a text becomes a value of this base type. Nothing for a type that no filter serves.
std::optional<pathindex::ValueFilter::Reading> reading_of(Oid type);

}  // namespace xmlrox::pg
