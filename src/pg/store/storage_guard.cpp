// The trigger that keeps a statement from changing one of a collection's tables without the others.
#include "pg/store/own_triggers.hpp"
#include "pg/store/tables.hpp"

extern "C" {
#include "replication/logicalworker.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg {
namespace {

bool has_rows(Tables& tables, Table table) {
  KeyScan scan = tables.begin_scan(table, 0, Visibility::Latest);
  scan.seek({});
  const bool found = scan.next();
  scan.end();
  return found;
}

const char* verb_of(TriggerEvent event) {
  if (TRIGGER_FIRED_BY_TRUNCATE(event)) {
    return "truncate";
  }
  return TRIGGER_FIRED_BY_DELETE(event) ? "delete from" : "update";
}

}  // namespace

// A TRUNCATE of all of them is in order. So is what a publisher's own trigger has let pass.
XMLROX_FUNCTION(xmlrox_protect_storage) {
  Tables tables(expect_firing(fcinfo, TriggerRole::ProtectStorage), Tables::Use::Read,
                ACL_NO_RIGHTS);
  const TriggerData& data = trigger_data(fcinfo);
  tables.call([&] {
    if (IsLogicalWorker() || std::ranges::none_of(kStorageTables, [&](Table table) {
          return has_rows(tables, table);
        })) {
      return;
    }
    const char* name = get_namespace_name(tables.schema());
    ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
                    errmsg("cannot %s \"%s\" apart from the rest of collection \"%s\"",
                           verb_of(data.tg_event), RelationGetRelationName(data.tg_relation), name),
                    errhint("Use UPDATE or DELETE on %s.documents, or xmlrox.compact. One TRUNCATE "
                            "of all the collection's tables empties it.",
                            quote_identifier(name))));
  });
  return PointerGetDatum(nullptr);
}

}  // namespace xmlrox::pg
