#include "pg/schema/collection_settings.hpp"

#include "fulltext/language.hpp"
#include "pg/guard.hpp"
#include "pg/schema/side_table.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

constexpr SideTable::Shape kSettingsShape = {"collection_settings", "name", "value", JSONBOID};

// Null when it is not set.
Jsonb* find_setting(Oid schema, const char* name) {
  const SideTable table = SideTable::open(schema, kSettingsShape);
  Jsonb* found = nullptr;
  if (table.relation != nullptr && RelationGetNumberOfBlocks(table.relation) > 0) {
    Snapshot latest =
        RegisterSnapshot(IsInParallelMode() ? GetActiveSnapshot() : GetLatestSnapshot());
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

bool try_lock_settings(Oid schema) {
  const Oid table = get_relname_relid(kSettingsShape.name, schema);
  return !OidIsValid(table) || ConditionalLockRelationOid(table, AccessShareLock);
}

std::optional<Option> latest_setting(Oid schema, const char* name) {
  Option option = {"collection", name, {}};
  const bool is_set = call_pg([&] {
    Jsonb* setting = find_setting(schema, name);
    if (setting != nullptr && !JsonbExtractScalar(&setting->root, &option.value)) {
      option.value.type = jbvBinary;
      option.value.val.binary = {static_cast<int>(VARSIZE(setting) - VARHDRSZ), &setting->root};
    }
    return setting != nullptr;
  });
  return is_set ? std::optional(option) : std::nullopt;
}

std::optional<std::string> text_index_language(Oid schema) {
  std::optional<Option> setting = latest_setting(schema, "text_index");
  if (!setting) {
    return std::nullopt;
  }
  if (setting->value.type != jbvBinary || !JsonContainerIsObject(setting->value.val.binary.data)) {
    setting->refuse_value(R"(an object such as {"language": "en"}, or null)");
  }
  std::optional<std::string> language(kDefaultLanguage);
  const Datum options = call_pg([&] { return JsonbPGetDatum(JsonbValueToJsonb(&setting->value)); });
  for_each_option(options, "text_index", [&](const Option& option) {
    if (option.name != "language") {
      option.refuse_name("language");
    }
    if (!(language = language_of_tag(option.string()))) {
      option.refuse_value(R"(a language code such as "en" or "de", or "none")");
    }
  });
  return language;
}

}  // namespace xmlrox::pg
