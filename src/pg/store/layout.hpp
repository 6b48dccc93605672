// The relations that make up a collection, as create_collection makes them, and who
// may use them. Everything here may raise a server error, so call it inside call_pg.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "pg/postgres.hpp"
#include "storage/block_store.hpp"

extern "C" {
#include "nodes/parsenodes.h"
#include "utils/rel.h"
}

namespace xmlrox::pg {

enum class Table : std::uint8_t {
  Documents,  // the view, whose privileges are the collection's
  Segments,
  Uris,
  Tombstones,
  SummaryBlocks,
  NodeBlocks,
  TextBlocks,
  ListBlocks,
  ValueBlocks,
};

// In the order in which they are locked: the view, then the tables that store it.
inline constexpr auto kTables = std::to_array(
    {Table::Documents, Table::Segments, Table::Uris, Table::Tombstones, Table::SummaryBlocks,
     Table::NodeBlocks, Table::TextBlocks, Table::ListBlocks, Table::ValueBlocks});
inline constexpr std::size_t kTableCount = kTables.size();
inline constexpr auto kStorageTables = std::span(kTables).subspan<1>();

inline Table table_of(BlockTable blocks) {
  switch (blocks) {
    case BlockTable::Summary:
      return Table::SummaryBlocks;
    case BlockTable::Nodes:
      return Table::NodeBlocks;
    case BlockTable::Text:
      return Table::TextBlocks;
    case BlockTable::Lists:
      return Table::ListBlocks;
    case BlockTable::Values:
      return Table::ValueBlocks;
  }
  pg_unreachable();
}

template <typename T>
struct PerTable : std::array<T, kTableCount> {
  constexpr T& operator[](Table table) { return this->data()[static_cast<std::size_t>(table)]; }
  const T& operator[](Table table) const { return this->data()[static_cast<std::size_t>(table)]; }
};

inline constexpr auto kBlockTables =
    std::to_array({BlockTable::Summary, BlockTable::Nodes, BlockTable::Text, BlockTable::Lists,
                   BlockTable::Values});
static_assert(kBlockTables.size() == kBlockTableCount);

inline bool holds_blocks(Table table) {
  return std::ranges::find(kBlockTables, table, table_of) != kBlockTables.end();
}

const char* table_name(Table table);

// The schema of a collection, or InvalidOid if `collection` is not the identity of one.
Oid schema_of_collection(Oid collection);

// The identity of the collection in a schema, or InvalidOid.
Oid collection_in_schema(Oid schema);

Oid documents_view_in(Oid schema);

// A surer test than `collection_in_schema`, and a slower one, for what can't be undone.
bool is_made_by_create_collection(Oid schema);

inline constexpr const char* kUndoHint =
    "Undo the change, or restore the collection from a backup.";

[[noreturn]] void refuse_missing_collection(Oid collection);
[[noreturn]] void refuse_altered(Oid schema, const char* relation, const char* how,
                                 const char* hint = kUndoHint);
void expect_unaltered(bool condition, Relation relation, const char* how,
                      const char* hint = kUndoHint);

// The owner can alter anything, so each of these refuses what would make a direct access unsafe.
void check_table_shape(Table table, Relation relation);
void check_primary_key_shape(Table table, Relation relation, Relation index);

// Refuses a read-only transaction, and a parallel query.
void check_may_write();

// USAGE on the schema, and `privilege` on the `documents` view.
bool has_collection_privilege(Oid schema, Oid documents, AclMode privilege);
void check_collection_privilege(Oid schema, Oid documents, AclMode privilege);

// Storage is read without the executor, so policies can't be honoured.
void check_no_row_security(Relation relation);

}  // namespace xmlrox::pg
