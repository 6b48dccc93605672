#include "pg/store/layout.hpp"

#include "base/error.hpp"
#include "pg/compat.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_collation_d.h"
#include "catalog/pg_opfamily_d.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type_d.h"
#include "commands/trigger.h"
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

constexpr PerTable<TableShape> kTableShapes = {{{
    {"documents", kDocumentsTypes, {}},
    {"segments", kSegmentsTypes, kFirstColumnKey},
    {"uris", kUrisTypes, kFirstColumnKey},
    {"tombstones", kTombstonesTypes, kFirstColumnKey},
    {"summary_blocks", kBlocksTypes, kBlocksKey},
    {"node_blocks", kBlocksTypes, kBlocksKey},
    {"text_blocks", kBlocksTypes, kBlocksKey},
    {"list_blocks", kBlocksTypes, kBlocksKey},
    {"value_blocks", kBlocksTypes, kBlocksKey},
}}};

constexpr const char* kBuryFunction = "bury_documents";
constexpr const char* kFinishFunction = "finish_documents";

void expect_unaltered(bool condition, Relation relation, const char* how) {
  if (!condition) {
    refuse_altered(RelationGetNamespace(relation), RelationGetRelationName(relation), how);
  }
}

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

std::span<const Trigger> triggers_of(Relation relation) {
  const TriggerDesc* all = relation->trigdesc;
  return all == nullptr ? std::span<const Trigger>()
                        : std::span<const Trigger>(all->triggers, all->numtriggers);
}

bool calls_own_function(const Trigger& trigger, const char* function) {
  const char* name = get_func_name(trigger.tgfoid);
  return name != nullptr && std::strcmp(name, function) == 0 &&
         get_func_namespace(trigger.tgfoid) == get_namespace_oid("xmlrox", false);
}

bool fires_after_statement(Relation relation, int events, const char* function) {
  return std::ranges::any_of(triggers_of(relation), [&](const Trigger& trigger) {
    return trigger.tgtype == events && trigger.tgenabled != TRIGGER_DISABLED &&
           trigger.tgqual == nullptr && trigger.tgnattr == 0 &&
           calls_own_function(trigger, function);
  });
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

Oid collection_in_schema(Oid schema) {
  const Oid documents = get_relname_relid(table_name(Table::Documents), schema);
  return OidIsValid(documents) && get_rel_relkind(documents) == RELKIND_VIEW
             ? get_relname_relid(table_name(Table::Segments), schema)
             : InvalidOid;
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

void refuse_altered(Oid schema, const char* relation, const char* how) {
  const char* name = get_namespace_name(schema);
  fail(ErrorKind::Unsupported,
       "collection \"" + std::string(to_utf8(name == nullptr ? "" : name)) +
           "\" has been altered: \"" + std::string(to_utf8(relation)) + "\" " + how,
       "Undo the change, or restore the collection from a backup.");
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

void check_table_is_writable(Table table, Relation relation) {
  expect_unaltered(relation->rd_rel->relchecks == 0, relation,
                   "has a check constraint, which a load would bypass");
  for (const Trigger& trigger : triggers_of(relation)) {
    expect_unaltered(table == Table::Uris && calls_own_function(trigger, kBuryFunction), relation,
                     "has a trigger or a foreign key, which a load would bypass");
  }
}

void check_write_triggers(Relation documents, Relation uris) {
  expect_unaltered(
      fires_after_statement(documents, TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE, kFinishFunction),
      documents, "lacks its statement trigger");
  expect_unaltered(fires_after_statement(uris, TRIGGER_TYPE_DELETE, kBuryFunction), uris,
                   "lacks its statement trigger");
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
