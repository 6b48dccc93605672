#include "pg/schema/required_schemas.hpp"

#include "pg/options.hpp"
#include "pg/schema/side_table.hpp"
#include "pg/schema/stored_resources.hpp"
#include "schema/schema_cache.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/tableam.h"
#include "catalog/pg_type.h"
#include "storage/bufmgr.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

// Null when it is not set.
Jsonb* latest_setting(Oid schema, const char* name) {
  const SideTable table =
      SideTable::open(schema, {"collection_settings", "name", "value", JSONBOID});
  Jsonb* found = nullptr;
  if (table.relation != nullptr && RelationGetNumberOfBlocks(table.relation) > 0) {
    Snapshot latest = RegisterSnapshot(GetLatestSnapshot());
    TableScanDesc scan = table_beginscan(table.relation, latest, 0, nullptr);
    while (HeapTuple row = heap_getnext(scan, ForwardScanDirection)) {
      const NullableDatum key = table.key_of(row);
      const NullableDatum value = table.value_of(row);
      if (!key.isnull && !value.isnull && std::strcmp(TextDatumGetCString(key.value), name) == 0) {
        found = DatumGetJsonbPCopy(value.value);
      }
    }
    table_endscan(scan);
    UnregisterSnapshot(latest);
  }
  table.close();
  return found;
}

}  // namespace

RequiredSchemas::RequiredSchemas(const std::vector<std::string>& names, Oid owner)
    : resources(resources_of_role(owner)) {
  for (const std::string& name : names) {
    schemas.push_back(find_schema(*resources, name));
  }
}

RequiredSchemas RequiredSchemas::of_collection(Tables& tables) {
  const Oid owner =
      tables.call([&] { return tables.relation(Table::Documents)->rd_rel->relowner; });
  Option names = {"collection", "schema", {}};
  const bool is_set = call_pg([&] {
    Jsonb* setting = latest_setting(tables.schema(), "schema");
    if (setting != nullptr && !JsonbExtractScalar(&setting->root, &names.value)) {
      names.value.type = jbvBinary;
      names.value.val.binary = {static_cast<int>(VARSIZE(setting) - VARHDRSZ), &setting->root};
    }
    return setting != nullptr;
  });
  return {is_set ? names.strings() : std::vector<std::string>(), owner};
}

}  // namespace xmlrox::pg
