#include "pg/tables/table_creator.hpp"

#include "pg/owned.hpp"
#include "pg/tables/table_query.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "commands/comment.h"
#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

// Returns the number of rows that it has written.
std::int64_t run_statement(const std::string& sql) {
  const char* text = to_server_cstring(sql);
  return call_pg([&] {
    SPI_connect();
    SPIPlanPtr plan = SPI_prepare(text, 0, nullptr);
    const int status =
        plan == nullptr
            ? SPI_result
            : SPI_execute_snapshot(plan, nullptr, nullptr, GetActiveSnapshot(), InvalidSnapshot,
                                   /*read_only=*/false, /*fire_triggers=*/true, 0);
    if (status < 0) {
      elog(ERROR, "could not run \"%s\": %s", text, SPI_result_code_string(status));
    }
    const auto rows = static_cast<std::int64_t>(SPI_processed);
    SPI_finish();
    return rows;
  });
}

Oid find_relation(Oid schema, const std::string& name) {
  const char* own = to_server_cstring(name);
  return call_pg([&] { return get_relname_relid(own, schema); });
}

}  // namespace

std::string TableCreator::qualified_name(const TableDesign& table) const {
  return sql_identifier(schema_) + '.' + sql_identifier(table.name);
}

Oid TableCreator::prepare_schema(const std::vector<TableDesign>& tables) const {
  const char* name = to_server_cstring(schema_);
  if (*name == '\0' || strlen(name) >= NAMEDATALEN) {
    fail_sql(ERRCODE_INVALID_NAME,
             "a schema name must have 1 to " + std::to_string(NAMEDATALEN - 1) + " bytes");
  }
  if (schema_ != "pg_temp" && !OidIsValid(call_pg([&] { return get_namespace_oid(name, true); }))) {
    run_statement("CREATE SCHEMA " + sql_identifier(schema_));
  }
  const Oid schema = call_pg([&] { return LookupCreationNamespace(name); });
  for (const TableDesign& table : tables) {
    if (OidIsValid(find_relation(schema, table.name))) {
      fail_sql(ERRCODE_DUPLICATE_TABLE, "relation " + qualified_name(table) + " already exists",
               "No table is ever replaced. Name another schema, or drop the table first.");
    }
  }
  return schema;
}

// So that \d+ shows where each value is from.
void TableCreator::add_comments(Oid schema, const TableDesign& table) const {
  const Oid relation = find_relation(schema, table.name);
  const auto comment = [&](int column, const std::string& path) {
    const char* text = to_server_cstring(path);
    call_pg([&] { CreateComments(relation, RelationRelationId, column, text); });
  };
  comment(0, table.row_path);
  for (int column = table.parent ? 2 : 1; const ColumnDesign& design : table.columns) {
    comment(++column, design.path);
  }
}

void TableCreator::add_keys(const std::vector<TableDesign>& tables,
                            const TableDesign& table) const {
  const std::string name = qualified_name(table);
  run_statement("ALTER TABLE " + name + " ADD PRIMARY KEY (_id)");
  if (table.parent) {
    run_statement("CREATE INDEX ON " + name + " (_parent)");
    run_statement("ALTER TABLE " + name + " ADD FOREIGN KEY (_parent) REFERENCES " +
                  qualified_name(tables[*table.parent]));
  }
}

std::vector<std::int64_t> TableCreator::create(const std::vector<TableDesign>& tables,
                                               bool as_views) {
  const Oid schema = prepare_schema(tables);
  MemoryContext table_memory = call_pg([] {
    return AllocSetContextCreate(CurrentMemoryContext, "xmlrox table", ALLOCSET_DEFAULT_SIZES);
  });
  const ContextSwitch in_table_memory(table_memory);
  const auto for_each_table = [&](const std::string& step, const auto& work) {
    for (std::size_t index = 0; index < tables.size(); ++index) {
      notices_.report_if_due([&] {
        return step + " table " + std::to_string(index + 1) + " of " +
               std::to_string(tables.size()) + ", " + tables[index].name;
      });
      work(tables[index]);
      MemoryContextReset(table_memory);
    }
  };
  std::vector<std::int64_t> rows;
  for_each_table("filling", [&](const TableDesign& table) {
    rows.push_back(run_statement((as_views ? "CREATE VIEW " : "CREATE TABLE ") +
                                 qualified_name(table) + " AS " + table_query(collection_, table)));
    add_comments(schema, table);
  });
  // The server names the indexes, and must see which names the tables have taken.
  if (!as_views) {
    for_each_table("indexing", [&](const TableDesign& table) { add_keys(tables, table); });
  }
  call_pg([] { CommandCounterIncrement(); });
  return rows;
}

}  // namespace xmlrox::pg
