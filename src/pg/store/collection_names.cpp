// Finding a collection by its name, and what can be known of it without opening it.
#include "pg/guard.hpp"
#include "pg/store/checked_layouts.hpp"
#include "pg/store/schema_lookup.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/text.hpp"
#include "xdm/text.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/namespace.h"
#include "storage/lmgr.h"
#include "storage/sinval.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
}

namespace xmlrox::pg {

namespace {

// Nothing when no schema could have that name.
std::optional<std::string> as_schema_name(std::string_view name) {
  if (!server_can_hold(name)) {
    return std::nullopt;
  }
  std::string schema_name(to_server(name));
  if (schema_name.size() >= NAMEDATALEN || schema_name.find('\0') != std::string::npos) {
    return std::nullopt;
  }
  return schema_name;
}

// A rename waits for no lock. So that all the calls and workers of a statement read the same
// collection, they take the one that had the name in their snapshot, while it exists. A snapshot
// that is as old as the transaction decides only for workers, which have nothing else in common.
Oid look_up_collection(const char* name, Access access) {
  if (access == Access::Read && (!IsolationUsesXactSnapshot() || IsInParallelMode())) {
    if (const Oid then = collection_in_schema(schema_named_in_snapshot(name)); OidIsValid(then)) {
      return then;
    }
  }
  return collection_in_schema(get_namespace_oid(name, /*missing_ok=*/true));
}

Oid look_up_and_lock(const char* name, Access access) {
  const LOCKMODE mode = access == Access::Write ? RowExclusiveLock : AccessShareLock;
  if (access == Access::Write) {
    check_may_write();
  }
  for (;;) {
    AcceptInvalidationMessages();
    const uint64 changes = SharedInvalidMessageCounter;
    const Oid collection = look_up_collection(name, access);
    const Oid documents = documents_view_in(get_rel_namespace(collection));
    if (OidIsValid(documents)) {
      LockRelationOid(documents, mode);
    }
    if (changes == SharedInvalidMessageCounter || look_up_collection(name, access) == collection) {
      return collection;
    }
    if (OidIsValid(documents)) {
      UnlockRelationOid(documents, mode);
    }
  }
}

}  // namespace

Oid lock_collection(std::string_view name, Access access) {
  const std::optional<std::string> schema = as_schema_name(name);
  return schema ? call_pg([&] { return look_up_and_lock(schema->c_str(), access); }) : InvalidOid;
}

bool lock_collection(Oid collection) {
  return call_pg([&] {
    const Oid schema = schema_of_collection(collection);
    if (!OidIsValid(schema)) {
      return false;
    }
    LockRelationOid(documents_view_in(schema), AccessShareLock);
    return OidIsValid(schema_of_collection(collection));
  });
}

Oid require_collection(std::string_view name, Access access) {
  const Oid collection = lock_collection(name, access);
  if (!OidIsValid(collection)) {
    refuse_unknown_collection(name);
  }
  return collection;
}

void refuse_unknown_collection(std::string_view name) {
  const bool is_markup = name.find('<') != std::string_view::npos;
  const std::string quoted = is_markup || name.size() >= NAMEDATALEN
                                 ? quoted_excerpt(name)
                                 : '"' + std::string(name) + '"';
  fail_sql(ERRCODE_UNDEFINED_OBJECT, "collection " + quoted + " does not exist",
           is_markup
               ? "A source of type text names a collection. Cast a document to xml or xmlrox.doc."
               : "");
}

Oid find_collection(std::string_view name) {
  const std::optional<std::string> schema = as_schema_name(name);
  if (!schema) {
    return InvalidOid;
  }
  return call_pg([&] {
    AcceptInvalidationMessages();
    return collection_in_schema(get_namespace_oid(schema->c_str(), /*missing_ok=*/true));
  });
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
