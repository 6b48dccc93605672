#include "pg/store/layout.hpp"

#include "base/error.hpp"
#include "pg/compat.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_collation_d.h"
#include "catalog/pg_opfamily_d.h"
#include "catalog/pg_type_d.h"
#include "rewrite/rewriteHandler.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
}

namespace xmlrox::pg {
namespace {

struct TableShape {
  const char* name;
  std::span<const Oid> column_types;
  std::span<const AttrNumber> key;
};

constexpr auto kDocumentsTypes = std::to_array<Oid>({TEXTOID, XMLOID, INT8OID, INT8OID});
constexpr auto kSegmentsTypes = std::to_array<Oid>(
    {INT8OID, INT4OID, INT8OID, INT8OID, INT8OID, INT8OID, INT8OID, INT8OID, INT8OID});
constexpr auto kUrisTypes = std::to_array<Oid>({TEXTOID, INT8OID, INT8OID});
constexpr auto kTombstonesTypes = std::to_array<Oid>({INT8OID, INT8OID});
constexpr auto kBlocksTypes = std::to_array<Oid>({INT8OID, INT8OID, INT4OID, BYTEAOID});
constexpr auto kFirstColumnKey = std::to_array<AttrNumber>({1});
constexpr auto kBlocksKey = std::to_array<AttrNumber>({1, 3, 2});

constexpr auto kTableShapes = [] {
  PerTable<TableShape> shapes{};
  shapes[Table::Documents] = {"documents", kDocumentsTypes, {}};
  shapes[Table::Segments] = {"segments", kSegmentsTypes, kFirstColumnKey};
  shapes[Table::Uris] = {"uris", kUrisTypes, kFirstColumnKey};
  shapes[Table::Tombstones] = {"tombstones", kTombstonesTypes, kFirstColumnKey};
  shapes[Table::SummaryBlocks] = {"summary_blocks", kBlocksTypes, kBlocksKey};
  shapes[Table::NodeBlocks] = {"node_blocks", kBlocksTypes, kBlocksKey};
  shapes[Table::TextBlocks] = {"text_blocks", kBlocksTypes, kBlocksKey};
  shapes[Table::ListBlocks] = {"list_blocks", kBlocksTypes, kBlocksKey};
  shapes[Table::ValueBlocks] = {"value_blocks", kBlocksTypes, kBlocksKey};
  return shapes;
}();

bool has_columns(Relation relation, std::span<const Oid> types) {
  TupleDesc columns = RelationGetDescr(relation);
  if (static_cast<std::size_t>(columns->natts) != types.size()) {
    return false;
  }
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute* column = TupleDescAttr(columns, i);
    if (column->atttypid != types[i] || column->attisdropped || column->attgenerated != '\0') {
      return false;
    }
  }
  return true;
}

bool is_key_column(Relation index, std::size_t position, AttrNumber column, Oid type) {
  const bool is_text = type == TEXTOID;
  return index->rd_index->indkey.values[position] == column && index->rd_indoption[position] == 0 &&
         index->rd_opfamily[position] == (is_text ? TEXT_BTREE_FAM_OID : INTEGER_BTREE_FAM_OID) &&
         index->rd_indcollation[position] == (is_text ? C_COLLATION_OID : InvalidOid);
}

const char* privilege_keyword(AclMode privilege) {
  if (privilege == ACL_SELECT) {
    return "SELECT";
  }
  return privilege == ACL_INSERT ? "INSERT" : "UPDATE";
}

}  // namespace

const char* table_name(Table table) {
  return kTableShapes[table].name;
}

Oid documents_view_in(Oid schema) {
  return get_relname_relid(table_name(Table::Documents), schema);
}

Oid collection_in_schema(Oid schema) {
  const Oid segments = get_relname_relid(table_name(Table::Segments), schema);
  return get_rel_relkind(documents_view_in(schema)) == RELKIND_VIEW &&
                 get_attnum(segments, "summary_hash") != InvalidAttrNumber
             ? segments
             : InvalidOid;
}

// No view but ours gives the table beside it to check_documents_view.
bool is_made_by_create_collection(Oid schema) {
  Relation documents = relation_open(documents_view_in(schema), AccessShareLock);
  const auto* condition =
      reinterpret_cast<const FuncExpr*>(get_view_query(documents)->jointree->quals);
  bool is_ours = condition != nullptr && condition->xpr.type == T_FuncExpr &&
                 get_func_namespace(condition->funcid) == get_namespace_oid("xmlrox", false) &&
                 std::strcmp(get_func_name(condition->funcid), "check_documents_view") == 0;
  if (is_ours) {
    const auto* table = static_cast<const Const*>(linitial(condition->args));
    is_ours = table->xpr.type == T_Const &&
              DatumGetObjectId(table->constvalue) == collection_in_schema(schema);
  }
  relation_close(documents, AccessShareLock);
  return is_ours;
}

Oid schema_of_collection(Oid collection) {
  const Oid schema = get_rel_namespace(collection);
  return OidIsValid(schema) && collection_in_schema(schema) == collection ? schema : InvalidOid;
}

void refuse_missing_collection(Oid collection) {
  ereport(ERROR, (errcode(ERRCODE_UNDEFINED_OBJECT),
                  errmsg("collection with OID %u does not exist", collection)));
  pg_unreachable();
}

void refuse_altered(Oid schema, const char* relation, const char* how, const char* hint) {
  const char* name = get_namespace_name(schema);
  fail(ErrorKind::Unsupported,
       "collection \"" + std::string(to_utf8(name == nullptr ? "" : name)) +
           "\" has been altered: \"" + std::string(to_utf8(relation)) + "\" " + how,
       hint);
}

void expect_unaltered(bool condition, Relation relation, const char* how, const char* hint) {
  if (!condition) {
    refuse_altered(RelationGetNamespace(relation), RelationGetRelationName(relation), how, hint);
  }
}

void check_table_shape(Table table, Relation relation) {
  const FormData_pg_class* form = relation->rd_rel;
  if (table != Table::Documents) {
    expect_unaltered(form->relkind == RELKIND_RELATION && form->relam == HEAP_TABLE_AM_OID &&
                         !form->relispartition,
                     relation, "is not a plain heap table");
  }
  expect_unaltered(has_columns(relation, kTableShapes[table].column_types), relation,
                   "does not have its original columns");
}

void check_primary_key_shape(Table table, Relation relation, Relation index) {
  const TableShape& shape = kTableShapes[table];
  bool matches = index != nullptr && index->rd_rel->relam == BTREE_AM_OID &&
                 static_cast<std::size_t>(index->rd_index->indnkeyatts) == shape.key.size();
  for (std::size_t i = 0; matches && i < shape.key.size(); ++i) {
    matches = is_key_column(index, i, shape.key[i], shape.column_types[shape.key[i] - 1]);
  }
  expect_unaltered(matches, relation, "does not have its original primary key");
}

void check_may_write() {
  PreventCommandIfReadOnly("a write to a collection");
  PreventCommandIfParallelMode("a write to a collection");
}

bool has_collection_privilege(Oid schema, Oid documents, AclMode privilege) {
  bool is_missing = false;
  return pg_class_aclcheck_ext(documents, GetUserId(), privilege, &is_missing) == ACLCHECK_OK &&
         schema_aclcheck(schema, GetUserId(), ACL_USAGE) == ACLCHECK_OK;
}

void check_collection_privilege(Oid schema, Oid documents, AclMode privilege) {
  if (!has_collection_privilege(schema, documents, privilege)) {
    const char* name = get_namespace_name(schema);
    ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                    errmsg("permission denied for collection \"%s\"", name),
                    errhint("This needs USAGE on schema %s and %s on %s.documents.",
                            quote_identifier(name), privilege_keyword(privilege),
                            quote_identifier(name))));
  }
}

void check_no_row_security(Relation relation) {
  if (relation->rd_rel->relrowsecurity &&
      check_enable_rls(RelationGetRelid(relation), InvalidOid, /*noError=*/true) == RLS_ENABLED) {
    ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                    errmsg("collection \"%s\" cannot be used under the row-level security of its "
                           "table \"%s\"",
                           get_namespace_name(RelationGetNamespace(relation)),
                           RelationGetRelationName(relation)),
                    errhint("Keep documents with different readers in different collections.")));
  }
}

}  // namespace xmlrox::pg
