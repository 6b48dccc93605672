#include "pg/schema/side_table.hpp"

#include "pg/store/own_triggers.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg {

SideTable SideTable::open(Oid schema, const Shape& shape) {
  Relation documents = relation_open(documents_view_in(schema), AccessShareLock);
  const int version = collection_version(documents);
  relation_close(documents, NoLock);
  if (version < 2) {
    return {};
  }
  const Oid id = get_relname_relid(shape.name, schema);
  Relation relation = OidIsValid(id) ? try_relation_open(id, AccessShareLock) : nullptr;
  if (relation == nullptr) {
    refuse_altered(schema, shape.name, "is missing");
  }
  const SideTable table = {relation, get_attnum(id, shape.key), get_attnum(id, shape.value)};
  expect_unaltered(relation->rd_rel->relkind == RELKIND_RELATION &&
                       relation->rd_rel->relam == HEAP_TABLE_AM_OID &&
                       get_atttype(id, table.key) == TEXTOID &&
                       get_atttype(id, table.value) == shape.value_type,
                   relation, "does not have the columns that it was made with");
  return table;
}

void SideTable::close() const {
  if (relation != nullptr) {
    relation_close(relation, NoLock);
  }
}

NullableDatum SideTable::column(HeapTuple row, AttrNumber number) const {
  NullableDatum datum{};
  datum.value = heap_getattr(row, number, RelationGetDescr(relation), &datum.isnull);
  return datum;
}

}  // namespace xmlrox::pg
