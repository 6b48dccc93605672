// A node literal can be read only once its collection exists. So an object that holds one depends
// on the collection, as with a regclass literal, and pg_dump puts the two in that order.
#include "pg/node_literals.hpp"

#include "pg/guard.hpp"
#include "pg/node_value.hpp"
#include "pg/store/layout.hpp"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
}

namespace xmlrox::pg {
namespace {

// Where the object access hook's OID is found. A default is known by its table and column.
struct ExpressionCatalog {
  Oid table;
  Oid index;
  AttrNumber key;
};

// Indexes, policies, triggers and partition bounds are restored after every table anyway.
constexpr auto kExpressionCatalogs = std::to_array<ExpressionCatalog>({
    {RewriteRelationId, RewriteOidIndexId, Anum_pg_rewrite_oid},
    {AttrDefaultRelationId, AttrDefaultIndexId, Anum_pg_attrdef_adrelid},
    {ConstraintRelationId, ConstraintOidIndexId, Anum_pg_constraint_oid},
    {ProcedureRelationId, ProcedureOidIndexId, Anum_pg_proc_oid},
});

object_access_hook_type previous_access_hook = nullptr;

Oid node_type_oid() {
  return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("node"),
                         ObjectIdGetDatum(get_namespace_oid("xmlrox", /*missing_ok=*/true)));
}

::List* add_collection_of(Datum node, ::List* views) {
  const NodeValue& value = node_of(node);
  const Oid schema = value.is_foreign() ? InvalidOid : schema_of_collection(value.collection);
  return OidIsValid(schema) ? list_append_unique_oid(views, documents_view_in(schema)) : views;
}

::List* add_collections_of_array(Datum array, ::List* views) {
  ArrayIterator elements = array_create_iterator(DatumGetArrayTypeP(array), 0, nullptr);
  bool is_null = false;
  for (Datum element = 0; array_iterate(elements, &element, &is_null);) {
    views = is_null ? views : add_collection_of(element, views);
  }
  return views;
}

// A stored tree escapes the braces and spaces of its strings, and a constant has no children.
::List* add_collections_of_tree(const char* tree, Oid node_type, ::List* views) {
  constexpr std::string_view kStart = "{CONST :consttype ";
  for (const char* at = tree; (at = std::strstr(at, kStart.data())) != nullptr; ++at) {
    const Oid type = atooid(at + kStart.size());
    if (type != node_type && type != get_array_type(node_type)) {
      continue;
    }
    const auto* constant =
        static_cast<const Const*>(stringToNode(pnstrdup(at, std::strchr(at, '}') + 1 - at)));
    if (!constant->constisnull) {
      views = type == node_type ? add_collection_of(constant->constvalue, views)
                                : add_collections_of_array(constant->constvalue, views);
    }
  }
  return views;
}

void link_object(Relation catalog, HeapTuple row, Oid node_type) {
  TupleDesc columns = RelationGetDescr(catalog);
  bool is_null = false;
  ::List* views = nullptr;
  for (int i = 0; i < columns->natts; ++i) {
    if (TupleDescAttr(columns, i)->atttypid == PG_NODE_TREEOID) {
      const Datum tree = heap_getattr(row, i + 1, columns, &is_null);
      views =
          is_null ? views : add_collections_of_tree(TextDatumGetCString(tree), node_type, views);
    }
  }
  const ObjectAddress object = {RelationGetRelid(catalog),
                                DatumGetObjectId(heap_getattr(row, 1, columns, &is_null)), 0};
  for (int i = 0; i < list_length(views); ++i) {
    const ObjectAddress view = {RelationRelationId, list_nth_oid(views, i), 0};
    recordDependencyOn(&object, &view, DEPENDENCY_NORMAL);
  }
}

void link_objects(const ExpressionCatalog& catalog, std::span<ScanKeyData> keys) {
  const Oid node_type = node_type_oid();
  if (!OidIsValid(node_type)) {
    return;
  }
  Relation table = table_open(catalog.table, AccessShareLock);
  SysScanDesc scan = systable_beginscan(table, catalog.index, /*indexOK=*/true, SnapshotSelf,
                                        static_cast<int>(keys.size()), keys.data());
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "xmlrox literals", ALLOCSET_SMALL_SIZES);
  while (HeapTuple row = systable_getnext(scan)) {
    CHECK_FOR_INTERRUPTS();
    MemoryContext outer = MemoryContextSwitchTo(scratch);
    link_object(table, row, node_type);
    MemoryContextSwitchTo(outer);
    MemoryContextReset(scratch);
  }
  MemoryContextDelete(scratch);
  systable_endscan(scan);
  table_close(table, AccessShareLock);
}

void on_object_access(ObjectAccessType access, Oid table, Oid object, int column, void* argument) {
  if (previous_access_hook != nullptr) {
    previous_access_hook(access, table, object, column, argument);
  }
  const auto* catalog = std::ranges::find(kExpressionCatalogs, table, &ExpressionCatalog::table);
  if (access == OAT_POST_CREATE && catalog != kExpressionCatalogs.end()) {
    std::array<ScanKeyData, 2> keys;
    ScanKeyInit(&keys[0], catalog->key, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(object));
    ScanKeyInit(&keys[1], Anum_pg_attrdef_adnum, BTEqualStrategyNumber, F_INT2EQ,
                Int16GetDatum(column));
    link_objects(*catalog, std::span(keys).first(table == AttrDefaultRelationId ? 2 : 1));
  }
}

}  // namespace

void install_node_literal_hook() {
  previous_access_hook = std::exchange(object_access_hook, on_object_access);
}

// Only the update from 1.0 declares and calls it.
XMLROX_FUNCTION(xmlrox_link_node_literals) {
  call_pg([] {
    for (const ExpressionCatalog& catalog : kExpressionCatalogs) {
      ScanKeyData of_users;
      ScanKeyInit(&of_users, catalog.key, BTGreaterEqualStrategyNumber, F_OIDGE,
                  ObjectIdGetDatum(FirstNormalObjectId));
      link_objects(catalog, {&of_users, 1});
    }
  });
  PG_RETURN_VOID();
}

}  // namespace xmlrox::pg
