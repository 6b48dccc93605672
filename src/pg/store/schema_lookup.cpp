#include "pg/store/schema_lookup.hpp"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_namespace.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
}

namespace xmlrox::pg {
namespace {

struct SchemaKey {
  SysCacheIdentifier cache;
  Oid index;
  AttrNumber column;
  RegProcedure equals;
};

constexpr SchemaKey kSchemaName = {NAMESPACENAME, NamespaceNameIndexId, Anum_pg_namespace_nspname,
                                   F_NAMEEQ};
constexpr SchemaKey kSchemaOid = {NAMESPACEOID, NamespaceOidIndexId, Anum_pg_namespace_oid,
                                  F_OIDEQ};

Oid schema_of_row(HeapTuple row) {
  return reinterpret_cast<const FormData_pg_namespace*>(GETSTRUCT(row))->oid;
}

Oid find_schema_in_snapshot(const SchemaKey& key, Datum value) {
  Snapshot snapshot = GetActiveSnapshot();
  // Nearly always the cached row is older than the snapshot, and so is the one that it sees.
  if (HeapTuple cached = SearchSysCache1(key.cache, value)) {
    const bool is_older =
        TransactionIdPrecedes(HeapTupleHeaderGetXmin(cached->t_data), snapshot->xmin);
    const Oid schema = schema_of_row(cached);
    ReleaseSysCache(cached);
    if (is_older) {
      return schema;
    }
  }
  ScanKeyData condition;
  ScanKeyInit(&condition, key.column, BTEqualStrategyNumber, key.equals, value);
  Relation schemas = table_open(NamespaceRelationId, AccessShareLock);
  SysScanDesc scan = systable_beginscan(schemas, key.index, true, snapshot, 1, &condition);
  HeapTuple row = systable_getnext(scan);
  const Oid schema = row == nullptr ? InvalidOid : schema_of_row(row);
  systable_endscan(scan);
  table_close(schemas, AccessShareLock);
  return schema;
}

}  // namespace

Oid schema_named_in_snapshot(const char* name) {
  return ActiveSnapshotSet() ? find_schema_in_snapshot(kSchemaName, CStringGetDatum(name))
                             : InvalidOid;
}

bool is_schema_newer_than_snapshot(Oid schema) {
  return ActiveSnapshotSet() &&
         !OidIsValid(find_schema_in_snapshot(kSchemaOid, ObjectIdGetDatum(schema)));
}

}  // namespace xmlrox::pg
