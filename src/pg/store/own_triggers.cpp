#include "pg/store/own_triggers.hpp"

#include "pg/guard.hpp"

extern "C" {
#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace xmlrox::pg {
namespace {

struct OwnTrigger {
  TriggerRole role;
  const char* function;
  std::optional<Table> table;  // none for one that every storage table has
  int type;
};

constexpr int kInsertOrUpdate = TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE;

constexpr auto kOwnTriggers = std::to_array<OwnTrigger>({
    {TriggerRole::StoreDocument, "store_document", Table::Documents,
     TRIGGER_TYPE_INSTEAD | TRIGGER_TYPE_ROW | kInsertOrUpdate},
    {TriggerRole::FinishDocuments, "finish_documents", Table::Documents, kInsertOrUpdate},
    {TriggerRole::BuryDocuments, "bury_documents", Table::Uris, TRIGGER_TYPE_DELETE},
    {TriggerRole::BeginDelete, "begin_delete", Table::Uris,
     TRIGGER_TYPE_BEFORE | TRIGGER_TYPE_DELETE},
    {TriggerRole::ProtectStorage, "protect_storage", std::nullopt, 0},
});

const OwnTrigger& own_trigger(TriggerRole role) {
  return *std::ranges::find(kOwnTriggers, role, &OwnTrigger::role);
}

bool is_as_made(const Trigger& trigger, TriggerRole role) {
  const OwnTrigger& made = own_trigger(role);
  return (!made.table || trigger.tgtype == made.type) && trigger.tgqual == nullptr &&
         trigger.tgnattr == 0 &&
         (role != TriggerRole::BuryDocuments || trigger.tgoldtable != nullptr);
}

bool is_on_its_table(Relation relation, TriggerRole role) {
  const std::optional<Table> home = own_trigger(role).table;
  return std::ranges::any_of(kTables, [&](Table table) {
    return (home ? table == *home : table != Table::Documents) &&
           std::strcmp(RelationGetRelationName(relation), table_name(table)) == 0;
  });
}

// Rows of `uris` are changed without the executor, and their triggers are fired afterwards.
bool can_fire_on_uris(const Trigger& trigger) {
  return TRIGGER_FOR_AFTER(trigger.tgtype) || (trigger.tgtype & kInsertOrUpdate) == 0;
}

}  // namespace

Oid expect_firing(FunctionCallInfo fcinfo, TriggerRole role) {
  using ::Node;  // for the server's macros
  return call_pg([&] {
    if (CALLED_AS_TRIGGER(fcinfo)) {
      const TriggerData& data = trigger_data(fcinfo);
      const Oid collection = collection_in_schema(RelationGetNamespace(data.tg_relation));
      if (OidIsValid(collection) && is_on_its_table(data.tg_relation, role) &&
          is_as_made(*data.tg_trigger, role)) {
        return collection;
      }
    }
    ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                    errmsg("this function is only for the triggers that create_collection makes")));
    pg_unreachable();
  });
}

TriggerRole role_of(const Trigger& trigger) {
  HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(trigger.tgfoid));
  if (tuple == nullptr) {
    return TriggerRole::Users;
  }
  const auto* function = reinterpret_cast<const FormData_pg_proc*>(GETSTRUCT(tuple));
  const auto* own = std::ranges::find_if(kOwnTriggers, [&](const OwnTrigger& candidate) {
    return std::strcmp(candidate.function, NameStr(function->proname)) == 0;
  });
  const Oid schema = function->pronamespace;
  ReleaseSysCache(tuple);
  return own != kOwnTriggers.end() && schema == get_namespace_oid("xmlrox", /*missing_ok=*/true)
             ? own->role
             : TriggerRole::Users;
}

bool will_fire(const Trigger& trigger) {
  const bool is_replica = SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA;
  return trigger.tgenabled == TRIGGER_FIRES_ALWAYS ||
         trigger.tgenabled == (is_replica ? TRIGGER_FIRES_ON_REPLICA : TRIGGER_FIRES_ON_ORIGIN);
}

Trigger* find_own_trigger(const TriggerDesc* all, TriggerRole role) {
  for (Trigger& trigger : triggers_of(all)) {
    if ((trigger.tgenabled == TRIGGER_FIRES_ALWAYS ||
         trigger.tgenabled == TRIGGER_FIRES_ON_ORIGIN) &&
        is_as_made(trigger, role) && role_of(trigger) == role) {
      return &trigger;
    }
  }
  return nullptr;
}

void check_write_triggers(Relation documents, Relation uris) {
  collection_version(documents);
  expect_unaltered(find_own_trigger(uris->trigdesc, TriggerRole::BuryDocuments) != nullptr, uris,
                   "lacks its statement trigger");
}

void check_table_is_writable(Table table, Relation relation) {
  constexpr const char* kHint =
      "A collection takes any trigger on its view \"documents\", and AFTER triggers and foreign "
      "keys on its table \"uris\".";
  expect_unaltered(relation->rd_rel->relchecks == 0, relation,
                   "has a check constraint, which a load would bypass", kHint);
  for (const Trigger& trigger : triggers_of(relation->trigdesc)) {
    if (table == Table::Uris) {
      expect_unaltered(can_fire_on_uris(trigger), relation,
                       "has a BEFORE INSERT or UPDATE trigger, which a load would bypass", kHint);
    } else {
      expect_unaltered(role_of(trigger) == TriggerRole::ProtectStorage, relation,
                       "has a trigger or a foreign key, which a load would bypass", kHint);
    }
  }
}

int collection_version(Relation documents) {
  const Trigger* trigger = find_own_trigger(documents->trigdesc, TriggerRole::FinishDocuments);
  expect_unaltered(trigger != nullptr, documents, "lacks its statement trigger");
  const int version = trigger->tgnargs == 0 ? 1 : pg_strtoint32(trigger->tgargs[0]);
  if (version > kCollectionVersion) {
    ereport(
        ERROR,
        (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
         errmsg("collection \"%s\" has version %d, but this release of xmlrox knows up to %d",
                get_namespace_name(RelationGetNamespace(documents)), version, kCollectionVersion),
         errhint("Install the newer release that made it.")));
  }
  return version;
}

void refuse_old_collection(Relation documents, const char* need) {
  const char* name = get_namespace_name(RelationGetNamespace(documents));
  ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                  errmsg("collection \"%s\" has version %d, which has no support for %s", name,
                         collection_version(documents), need),
                  errhint("Run ALTER EXTENSION xmlrox UPDATE, and then SELECT xmlrox.upgrade(%s).",
                          quote_literal_cstr(name))));
  pg_unreachable();
}

}  // namespace xmlrox::pg
