// xmlrox.compact, and the facts that the `collections` view and the SQL functions ask for.
#include "pg/store/arguments.hpp"
#include "pg/store/merge.hpp"
#include "pg/store/own_triggers.hpp"
#include "pg/store/upkeep_worker.hpp"

extern "C" {
#include "access/xact.h"
#include "funcapi.h"
}

namespace xmlrox::pg {
namespace {

struct CollectionTotals {
  std::int64_t documents = 0;
  std::int64_t nodes = 0;
  std::int64_t bytes = 0;
  std::int64_t segments = 0;
  std::int64_t deleted = 0;
};

CollectionTotals count_collection(Oid collection) {
  // Listing thousands of collections must not fill the lock table.
  Tables tables(collection, Tables::Use::ReadAndUnlock, ACL_SELECT);
  CollectionTotals totals;
  for (const SegmentRow& row : read_segment_rows(tables, Visibility::Snapshot)) {
    totals.documents += row.facts.documents;
    totals.nodes += row.facts.nodes;
    totals.bytes += row.facts.bytes;
    totals.segments += 1;
  }
  for (const Tombstone& tombstone : read_tombstones(tables, Visibility::Snapshot)) {
    totals.documents -= 1;
    totals.nodes -= tombstone.nodes;
    totals.deleted += 1;
  }
  return totals;
}

// InvalidOid if there is none. Its callers go on to take stronger locks, so it keeps none.
Oid find_collection_schema(std::string_view name) {
  const Oid collection = find_collection(name);
  return call_pg([&] {
    const Oid schema = schema_of_collection(collection);
    return OidIsValid(schema) && is_made_by_create_collection(schema) ? schema : InvalidOid;
  });
}

void keep_up(Oid collection, std::initializer_list<void (*)(SegmentWriter&)> steps) {
  Tables tables(collection, Tables::Use::Write, ACL_UPDATE);
  hold_off_upkeep(tables.id());
  SegmentWriter writer(tables);
  for (const auto step : steps) {
    tables.advance_snapshot();
    step(writer);
  }
  call_pg([] { CommandCounterIncrement(); });
}

}  // namespace

XMLROX_FUNCTION(xmlrox_compact) {
  refuse_null_arguments(fcinfo, {"collection"});
  keep_up(named_collection(fcinfo, Access::Write), {compact_segments, reindex_segments});
  PG_RETURN_VOID();
}

XMLROX_FUNCTION(xmlrox_reindex_text) {
  keep_up(named_collection(fcinfo, Access::Write), {reindex_segments});
  PG_RETURN_VOID();
}

XMLROX_FUNCTION(xmlrox_is_collection) {
  return BoolGetDatum(OidIsValid(find_collection_schema(utf8_of(PG_GETARG_DATUM(0)))));
}

XMLROX_FUNCTION(xmlrox_collection_schema) {
  refuse_null_arguments(fcinfo, {"collection"});
  const std::string_view name = utf8_of(PG_GETARG_DATUM(0));
  const Oid schema = find_collection_schema(name);
  if (!OidIsValid(schema)) {
    refuse_unknown_collection(name);
  }
  PG_RETURN_OID(schema);
}

XMLROX_FUNCTION(xmlrox_collection_version) {
  const std::string_view name = utf8_of(PG_GETARG_DATUM(0));
  const Oid collection = find_collection(name);
  if (!OidIsValid(collection)) {
    refuse_unknown_collection(name);
  }
  Tables tables(collection, Tables::Use::ReadAndUnlock, ACL_NO_RIGHTS);
  PG_RETURN_INT32(
      tables.call([&] { return collection_version(tables.relation(Table::Documents)); }));
}

XMLROX_FUNCTION(xmlrox_may_read) {
  PG_RETURN_BOOL(may_read_collection(PG_GETARG_OID(0)));
}

XMLROX_FUNCTION(xmlrox_collection_totals) {
  CollectionTotals totals;
  try {
    totals = count_collection(PG_GETARG_OID(0));
  } catch (const Error& error) {  // one damaged collection must not hide the others
    report(WARNING, sqlstate_of(error), message_of(error), error.hint);
    PG_RETURN_NULL();
  }
  return call_pg([&] {
    TupleDesc columns = nullptr;
    get_call_result_type(fcinfo, nullptr, &columns);
    std::array values = {Int64GetDatum(totals.documents), Int64GetDatum(totals.nodes),
                         Int64GetDatum(totals.bytes), Int64GetDatum(totals.segments),
                         Int64GetDatum(totals.deleted)};
    std::array<bool, values.size()> nulls{};
    return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values.data(), nulls.data()));
  });
}

}  // namespace xmlrox::pg
