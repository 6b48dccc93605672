#pragma once

#include "pg/postgres.hpp"
#include "shred/dtd_source.hpp"
#include "xdm/resources.hpp"

namespace xmlrox::pg {

// The tables `resources` as the active snapshot sees them, with the privileges of the current user.
const std::shared_ptr<Resources>& users_resources();

// With those of another role: the owner of what requires a schema.
std::shared_ptr<Resources> resources_of_role(Oid role);

// For the DOCTYPEs of what the current user writes to this collection.
std::shared_ptr<DtdSource> dtds_in(std::string collection);

}  // namespace xmlrox::pg
