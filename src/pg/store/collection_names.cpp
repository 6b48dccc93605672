// What can be known of a collection without opening it.
#include "pg/guard.hpp"
#include "pg/store/checked_layouts.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
}

namespace xmlrox::pg {

Oid find_collection(std::string_view name) {
  const std::string schema_name(server_can_hold(name) ? to_server(name) : "");
  if (schema_name.size() >= NAMEDATALEN || schema_name.find('\0') != std::string::npos) {
    return InvalidOid;
  }
  return call_pg([&] {
    const Oid schema = get_namespace_oid(schema_name.c_str(), /*missing_ok=*/true);
    return OidIsValid(schema) ? collection_in_schema(schema) : InvalidOid;
  });
}

Oid require_collection(std::string_view name) {
  const Oid collection = find_collection(name);
  if (!OidIsValid(collection)) {
    fail_sql(ERRCODE_UNDEFINED_OBJECT, "collection \"" + std::string(name) + "\" does not exist");
  }
  return collection;
}

std::optional<std::string> collection_name(Oid collection) {
  char* name = call_pg([&] {
    const Oid schema = schema_of_collection(collection);
    return OidIsValid(schema) ? get_namespace_name(schema) : nullptr;
  });
  if (name == nullptr) {
    return std::nullopt;
  }
  std::string copy(to_utf8(name));
  pfree(name);
  return copy;
}

bool may_read_collection(Oid collection) {
  return call_pg([&] {
    if (const Layout* checked = find_checked_layout(collection)) {
      return has_collection_privilege(checked->schema, checked->oids[Table::Documents], ACL_SELECT);
    }
    const Oid schema = schema_of_collection(collection);
    const auto oid_of = [&](Table table) { return get_relname_relid(table_name(table), schema); };
    return OidIsValid(schema) &&
           has_collection_privilege(schema, oid_of(Table::Documents), ACL_SELECT) &&
           std::ranges::none_of(kTables, [&](Table table) {
             return check_enable_rls(oid_of(table), InvalidOid, /*noError=*/true) == RLS_ENABLED;
           });
  });
}

std::vector<Oid> collection_relations(Oid collection) {
  if (const Layout* checked = find_checked_layout(collection)) {
    return {checked->oids.begin(), checked->oids.end()};
  }
  std::vector<Oid> relations;
  call_pg([&] {
    const Oid schema = get_rel_namespace(collection);
    for (const Table table : kTables) {
      const Oid relation = get_relname_relid(table_name(table), schema);
      if (OidIsValid(relation)) {
        relations.push_back(relation);
      }
    }
  });
  return relations;
}

}  // namespace xmlrox::pg
