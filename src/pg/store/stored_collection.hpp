// How a query opens a collection. Everything here throws exceptions, so call it outside call_pg.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pg/postgres.hpp"
#include "storage/collection.hpp"

namespace xmlrox::pg {

// A collection's identity is the OID of its `segments` table: renaming the schema, VACUUM FULL and
// pg_upgrade all keep it. Names are UTF-8. These functions need no privilege.

enum class Access : std::uint8_t { Read, Write };

// Locks the collection of that name until the transaction ends. As for a table, the name is looked
// up again after a wait. InvalidOid when there is no such collection.
Oid lock_collection(std::string_view name, Access access);

// For reading. False when it is gone, if only after a wait.
bool lock_collection(Oid collection);

// As lock_collection, but fails when there is no such collection.
Oid require_collection(std::string_view name, Access access);
[[noreturn]] void refuse_unknown_collection(std::string_view name);

// The rest take no lock.

// InvalidOid when there is no such collection.
Oid find_collection(std::string_view name);

// Nothing when `collection` identifies none.
std::optional<std::string> collection_name(Oid collection);

// False when opening it would be refused, for privileges or for row security.
bool may_read_collection(Oid collection);

// The relations whose change must invalidate a plan that reads it.
std::vector<Oid> collection_relations(Oid collection);

// A collection as the active snapshot sees it. Its segments' origin is its identity.
//
// It may be destroyed at any time, even during or after an abort, and used under any resource
// owner: it lets go of its pins when the owner that was current at their taking is released.
class StoredCollection {
 public:
  virtual ~StoredCollection() = default;

  // Keeps it from being dropped until the transaction ends. Checks the tables' shape, the stored
  // format, row security, and that the user has USAGE on the schema and SELECT on `documents`.
  static std::unique_ptr<StoredCollection> open(Oid collection);

  // No other of this process has it, so it also stands for the snapshot.
  std::uint64_t serial() const { return serial_; }

  virtual Oid id() const = 0;
  virtual const Collection& collection() const = 0;
  virtual std::optional<DocumentId> find_uri(std::string_view uri) const = 0;

  // False once the active snapshot or the user differs from those that opened it. A caller that
  // keeps it from one function call to the next must then open it anew.
  virtual bool is_current() const = 0;

  // Gives up every pin, scan and open relation; the next read takes them again, under the snapshot
  // that is active then, in a few microseconds. No need to call it before destruction.
  virtual void release() const noexcept = 0;

 private:
  static inline std::uint64_t last_serial = 0;
  std::uint64_t serial_ = ++last_serial;
};

}  // namespace xmlrox::pg
