#include "pg/store/upkeep_worker.hpp"

#include "pg/schema/collection_settings.hpp"
#include "pg/settings.hpp"
#include "pg/store/merge.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/store/workers.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_database.h"
#include "pgstat.h"
#include "storage/lmgr.h"
#include "storage/lock.h"
#include "tcop/tcopprot.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

PGDLLEXPORT void xmlrox_upkeep_main(Datum argument);
}

namespace xmlrox::pg {
namespace {

// One worker runs, and one more may wait for it, so that no request is lost and none piles up.
enum class UpkeepLock : std::uint8_t { Waiting = 1, Running, Step };

// Advisory, since the end of a process releases no other kind of session lock.
LOCKTAG upkeep_tag(Oid collection, UpkeepLock lock) {
  constexpr uint16 kOwnKeySpace = 0x786D;  // the functions of SQL use 1 and 2
  LOCKTAG tag;
  SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, collection, static_cast<uint32>(lock), kOwnKeySpace);
  return tag;
}

bool try_lock_tag(const LOCKTAG& tag, LOCKMODE mode, bool for_session) {
  return LockAcquire(&tag, mode, for_session, /*dontWait=*/true) != LOCKACQUIRE_NOT_AVAIL;
}

bool is_tag_free(const LOCKTAG& tag, LOCKMODE mode) {
  const bool is_free = try_lock_tag(tag, mode, false);
  if (is_free) {
    LockRelease(&tag, mode, false);
  }
  return is_free;
}

bool background_upkeep_setting = true;

// Of the running transaction. It is fixed in size, since its end must not allocate.
std::array<Oid, 8> requested_collections;
std::size_t requested_count = 0;

void start_worker(Oid collection) {
  BackgroundWorker worker = describe_worker("xmlrox upkeep", "xmlrox_upkeep_main");
  worker.bgw_flags |= BGWORKER_BACKEND_DATABASE_CONNECTION;
  worker.bgw_main_arg = ObjectIdGetDatum(collection);
  std::memcpy(worker.bgw_extra, &MyDatabaseId, sizeof MyDatabaseId);
  RegisterDynamicBackgroundWorker(&worker, nullptr);
}

void start_requested_workers(XactEvent event, void* /*argument*/) {
  if (is_any_of(event, XACT_EVENT_COMMIT, XACT_EVENT_ABORT, XACT_EVENT_PREPARE)) {
    const std::size_t count = std::exchange(requested_count, 0);
    for (std::size_t i = 0; event == XACT_EVENT_COMMIT && i < count; ++i) {
      start_worker(requested_collections[i]);
    }
  }
}

// Whatever the database's defaults.
void configure_worker() {
  using Setting = std::pair<const char*, const char*>;
  for (const auto& [name, value] : std::to_array<Setting>({
           {"default_transaction_isolation", "read committed"},
           {"default_transaction_read_only", "off"},
           {"synchronous_commit", "off"},
           {"search_path", "pg_catalog"},
           {"lock_timeout", "0"},
           {"max_parallel_maintenance_workers", "0"},
       })) {
    SetConfigOption(name, value, PGC_SUSET, PGC_S_OVERRIDE);
  }
}

// DROP DATABASE and its like lock it, and then wait a few seconds for its connections to end.
bool is_database_wanted() {
  LOCKTAG tag;
  SET_LOCKTAG_OBJECT(tag, InvalidOid, DatabaseRelationId, MyDatabaseId, 0);
  return !is_tag_free(tag, RowExclusiveLock);
}

// False if the collection is gone, or if it would have to wait for a lock. Then it holds none that
// could close a cycle with a user's.
bool lock_for_step(Oid collection) {
  const std::vector<Oid> relations =
      call_pg([&] { return OidIsValid(schema_of_collection(collection)); })
          ? collection_relations(collection)
          : std::vector<Oid>();
  return !relations.empty() && call_pg([&] {
    return !is_database_wanted() &&
           try_lock_tag(upkeep_tag(collection, UpkeepLock::Step), ExclusiveLock, false) &&
           std::ranges::all_of(relations,
                               [](Oid relation) {
                                 return ConditionalLockRelationOid(relation, RowExclusiveLock);
                               }) &&
           try_lock_settings(schema_of_collection(collection)) &&
           OidIsValid(schema_of_collection(collection));
  });
}

// In a transaction of its own, as the collection's owner. False if it can't run now.
template <typename Work>
bool run_step(Oid collection, const Work& work) {
  SetCurrentStatementStartTimestamp();
  StartTransactionCommand();
  PushActiveSnapshot(GetTransactionSnapshot());
  const bool is_locked = call_cpp([&] { return lock_for_step(collection); });
  if (is_locked) {
    Relation anchor = RelationIdGetRelation(collection);
    const Oid owner = anchor->rd_rel->relowner;
    pgstat_report_activity(
        STATE_RUNNING,
        psprintf("xmlrox: upkeep of %s", get_namespace_name(RelationGetNamespace(anchor))));
    RelationClose(anchor);
    Oid user = InvalidOid;
    int context = 0;
    GetUserIdAndSecContext(&user, &context);
    SetUserIdAndSecContext(owner, context | SECURITY_RESTRICTED_OPERATION);
    call_cpp([&] {
      Tables tables(collection, Tables::Use::Write, ACL_NO_RIGHTS);
      tables.advance_snapshot();
      work(tables);
    });
    SetUserIdAndSecContext(user, context);
  }
  PopActiveSnapshot();
  CommitTransactionCommand();
  return is_locked;
}

// It lives until the process ends, which an error makes it do at once.
void run_upkeep(Oid collection) {
  static auto& plan = *new std::vector<std::vector<SegmentNumber>>();
  for (bool has_rewritten = true;
       std::exchange(has_rewritten, false) &&
       run_step(collection, [](Tables& tables) { plan = plan_upkeep(tables); });) {
    for (const std::vector<SegmentNumber>& group : plan) {
      if (!run_step(collection, [&](Tables& tables) {
            SegmentWriter writer(tables);
            has_rewritten = rewrite_group(writer, group) || has_rewritten;
          })) {
        return;
      }
    }
  }
}

}  // namespace

void install_upkeep() {
  DefineCustomBoolVariable("xmlrox.background_upkeep",
                           "Lets writes start a worker for large merges and purges.", nullptr,
                           &background_upkeep_setting, background_upkeep_setting, PGC_USERSET,
                           kSettingFlags, nullptr, nullptr, nullptr);
  RegisterXactCallback(start_requested_workers, nullptr);
}

void request_upkeep(Oid collection) {
  const auto requested = std::span(requested_collections).first(requested_count);
  if (background_upkeep_setting && requested_count < requested_collections.size() &&
      std::ranges::find(requested, collection) == requested.end()) {
    requested_collections.at(requested_count++) = collection;
  }
}

void hold_off_upkeep(Oid collection) {
  call_pg([&] {
    const LOCKTAG tag = upkeep_tag(collection, UpkeepLock::Step);
    LockAcquire(&tag, ShareLock, /*sessionLock=*/false, /*dontWait=*/false);
  });
}

}  // namespace xmlrox::pg

void xmlrox_upkeep_main(Datum argument) {
  using namespace xmlrox::pg;
  pqsignal(SIGTERM, die);
  BackgroundWorkerUnblockSignals();
  Oid database = InvalidOid;
  std::memcpy(&database, MyBgworkerEntry->bgw_extra, sizeof database);
  BackgroundWorkerInitializeConnectionByOid(database, InvalidOid, 0);
  configure_worker();
  const Oid collection = DatumGetObjectId(argument);
  const LOCKTAG waiting = upkeep_tag(collection, UpkeepLock::Waiting);
  const LOCKTAG running = upkeep_tag(collection, UpkeepLock::Running);
  if (try_lock_tag(waiting, ExclusiveLock, true)) {
    LockAcquire(&running, ExclusiveLock, /*sessionLock=*/true, /*dontWait=*/false);
    LockRelease(&waiting, ExclusiveLock, /*sessionLock=*/true);
    run_upkeep(collection);
  }
}
