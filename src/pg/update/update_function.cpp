// xmlrox.update: an updating query on a collection, as one UPDATE of its documents.
#include "engine/update_run.hpp"
#include "pg/call/call.hpp"
#include "pg/settings.hpp"
#include "pg/store/arguments.hpp"
#include "pg/store/documents_writes.hpp"
#include "pg/store/user_triggers.hpp"
#include "pg/update/update_writer.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_trigger.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

// Under the active snapshot. Nothing if another transaction has changed one of its documents.
std::optional<std::int64_t> try_update(const NullableDatum* arguments) {
  OpenCollections collections;
  Call call({CallKind::Update, SourceKind::CollectionId}, collections);
  call.bind(arguments);
  RunOptions options;
  options.settings = current_settings();
  return naming_refused_node([&]() -> std::optional<std::int64_t> {
    const UpdateRun run(*call.query(), call.source(), call.environment(), options);
    UpdateWriter writer(*call.stored(), run.updates());
    return writer.lock_documents() ? std::optional(writer.write()) : std::nullopt;
  });
}

}  // namespace

XMLROX_FUNCTION(xmlrox_update) {
  refuse_null_arguments(fcinfo, {"collection", "query", "namespaces", "variables"});
  const Oid collection = named_collection(fcinfo, Access::Write);
  const Oid documents = Tables(collection, Tables::Use::Read, ACL_UPDATE).oid(Table::Documents);
  const std::array<NullableDatum, 4> arguments = {
      {{ObjectIdGetDatum(collection), false}, fcinfo->args[1], fcinfo->args[2], fcinfo->args[3]}};
  store_enclosing_writes(collection);
  fire_statement_triggers(documents, TRIGGER_TYPE_BEFORE, TRIGGER_TYPE_UPDATE);
  // As a statement in any volatile function, it sees what its caller has done so far.
  std::optional<std::int64_t> changed;
  while (!changed) {
    call_pg([] {
      CommandCounterIncrement();
      PushActiveSnapshot(GetTransactionSnapshot());
    });
    changed = try_update(arguments.data());
    call_pg([] { PopActiveSnapshot(); });
  }
  fire_statement_triggers(documents, TRIGGER_TYPE_AFTER, TRIGGER_TYPE_UPDATE);
  return Int64GetDatum(*changed);
}

}  // namespace xmlrox::pg
