#include "pg/schema/required_schemas.hpp"

#include "pg/schema/collection_settings.hpp"
#include "pg/schema/stored_resources.hpp"
#include "schema/schema_cache.hpp"

namespace xmlrox::pg {

RequiredSchemas::RequiredSchemas(const std::vector<std::string>& names, Oid owner)
    : resources(resources_of_role(owner)) {
  for (const std::string& name : names) {
    schemas.push_back(find_schema(*resources, name));
  }
}

RequiredSchemas RequiredSchemas::of_collection(Tables& tables) {
  const Oid owner =
      tables.call([&] { return tables.relation(Table::Documents)->rd_rel->relowner; });
  const std::optional<Option> names = latest_setting(tables.schema(), "schema");
  return {names ? names->strings() : std::vector<std::string>(), owner};
}

}  // namespace xmlrox::pg
