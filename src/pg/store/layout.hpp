// The relations that make up a collection, as create_collection makes them, and who
// may use them. Everything here may raise a server error, so call it inside call_pg.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pg/postgres.hpp"
#include "storage/block_store.hpp"

extern "C" {
#include "nodes/parsenodes.h"
#include "utils/rel.h"
}

namespace xmlrox::pg {

// In the order in which they are locked.
enum class Table : std::uint8_t {
  Documents,  // the view, whose privileges are the collection's
  Segments,
  Uris,
  Tombstones,
  FirstBlocks,  // and the others in the order of BlockTable
};
inline constexpr std::size_t kTableCount =
    static_cast<std::size_t>(Table::FirstBlocks) + kBlockTableCount;

inline Table table_of(BlockTable blocks) {
  return static_cast<Table>(static_cast<int>(Table::FirstBlocks) + static_cast<int>(blocks));
}

template <typename T>
struct PerTable : std::array<T, kTableCount> {
  T& operator[](Table table) { return this->data()[static_cast<std::size_t>(table)]; }
  const T& operator[](Table table) const { return this->data()[static_cast<std::size_t>(table)]; }
};

inline constexpr auto kTables = [] {
  std::array<Table, kTableCount> tables{};
  for (std::size_t i = 0; i < kTableCount; ++i) {
    tables[i] = static_cast<Table>(i);
  }
  return tables;
}();

inline constexpr auto kBlockTables =
    std::to_array({BlockTable::Summary, BlockTable::Nodes, BlockTable::Text, BlockTable::Lists,
                   BlockTable::Values});
static_assert(kBlockTables.size() == kBlockTableCount);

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
