// The triggers that create_collection and upgrade put on a collection's relations.
#pragma once

#include <cstdint>
#include <span>

#include "pg/store/layout.hpp"

extern "C" {
#include "commands/trigger.h"
}

namespace xmlrox::pg {

// The version that `upgrade` gives a collection.
inline constexpr int kCollectionVersion = 2;

enum class TriggerRole : std::uint8_t {
  Users,  // none of ours
  StoreDocument,
  FinishDocuments,
  BuryDocuments,
  BeginDelete,     // from version 2
  ProtectStorage,  // from version 2
};

// The collection whose trigger is being called. Anyone can attach a trigger function to a relation
// of their own, so this fails unless the call is the one that `role` was made for.
Oid expect_firing(FunctionCallInfo fcinfo, TriggerRole role);

inline const TriggerData& trigger_data(FunctionCallInfo fcinfo) {
  return *reinterpret_cast<const TriggerData*>(fcinfo->context);
}

// The rest may raise server errors, so call it inside call_pg.

inline std::span<Trigger> triggers_of(const TriggerDesc* all) {
  return all == nullptr ? std::span<Trigger>() : std::span(all->triggers, all->numtriggers);
}

TriggerRole role_of(const Trigger& trigger);

// Under the current session_replication_role.
bool will_fire(const Trigger& trigger);

// Null unless there is one that is enabled, and as it was made.
Trigger* find_own_trigger(const TriggerDesc* all, TriggerRole role);

// That the triggers which complete a write through the `documents` view are in place.
void check_write_triggers(Relation documents, Relation uris);

// Refuses what a write to a storage table would bypass.
void check_table_is_writable(Table table, Relation relation);

// Refuses a version that this release does not know.
int collection_version(Relation documents);

// For a statement that needs a later version. `need` completes "which has no support for".
[[noreturn]] void refuse_old_collection(Relation documents, const char* need);

}  // namespace xmlrox::pg
