// xmlrox.paths: the path summaries of all segments as one, without the deleted documents.
#include "engine/path_totals.hpp"
#include "pg/owned.hpp"
#include "pg/store/arguments.hpp"
#include "pg/store/heap_segment.hpp"
#include "pg/store/segment_writer.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"
}

namespace xmlrox::pg {
namespace {

Datum make_array(std::vector<Datum>& elements, Oid type) {
  const bool is_text = type == TEXTOID;
  return call_pg([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()), type,
                                           is_text ? -1 : 8, !is_text && FLOAT8PASSBYVAL,
                                           is_text ? TYPALIGN_INT : TYPALIGN_DOUBLE));
  });
}

// distinct_values and the columns after it. A long value is known only by its hash, so not shown.
void fill_statistics(const ValueStatistics& statistics, std::span<Datum> values) {
  std::array<std::vector<Datum>, 4> arrays;
  for (const FrequentValue& value : statistics.frequent) {
    if (value.text) {
      arrays[0].push_back(make_varlena(call_pg([&] { return printable(*value.text); })));
      arrays[1].push_back(UInt64GetDatum(value.nodes));
      arrays[2].push_back(UInt64GetDatum(value.documents));
    }
  }
  std::ranges::transform(statistics.bounds, std::back_inserter(arrays[3]),
                         [](double bound) { return Float8GetDatum(bound); });
  constexpr std::array<Oid, 4> kTypes = {TEXTOID, INT8OID, INT8OID, FLOAT8OID};
  values[0] = UInt64GetDatum(statistics.distinct);
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    values[i + 1] = make_array(arrays.at(i), kTypes.at(i));
  }
}

void put_path_row(std::string_view path, const PathTotal& total, ReturnSetInfo& result) {
  std::array<Datum, 12> values = {make_text(path),
                                  Int64GetDatum(total.nodes),
                                  Int64GetDatum(total.documents),
                                  Int64GetDatum(total.leaves),
                                  Int64GetDatum(total.numbers),
                                  Float8GetDatum(total.minimum),
                                  Float8GetDatum(total.maximum)};
  constexpr std::size_t kFirstStatistic = 7;
  const bool lacks_numbers = total.numbers == 0;
  std::array<bool, 12> nulls = {false, false, false, false, false, lacks_numbers, lacks_numbers};
  if (total.statistics) {
    fill_statistics(*total.statistics, std::span(values).subspan(kFirstStatistic));
  }
  std::fill(nulls.begin() + kFirstStatistic, nulls.end(), !total.statistics);
  nulls.back() = !total.statistics || total.statistics->bounds.empty();
  call_pg(
      [&] { tuplestore_putvalues(result.setResult, result.setDesc, values.data(), nulls.data()); });
}

}  // namespace

XMLROX_FUNCTION(xmlrox_paths) {
  Tables tables(named_collection(fcinfo, Access::Read), Tables::Use::Read, ACL_SELECT);
  const std::vector<Tombstone> tombstones = read_tombstones(tables, Visibility::Snapshot);
  PathTotals totals(build_options());
  for (const SegmentRow& row : read_segment_rows(tables, Visibility::Snapshot)) {
    const SegmentDocuments contents =
        read_segment_documents(tables, row, tombstones, SummaryUse::Cached);
    std::vector<Pre> live(contents.live.size());
    std::ranges::transform(contents.live, live.begin(), &SegmentDocuments::Document::pre);
    totals.add(*contents.segment, live);
  }
  call_pg([&] { InitMaterializedSRF(fcinfo, 0); });
  MemoryContext row_memory = call_pg(
      [] { return AllocSetContextCreate(CurrentMemoryContext, "path", ALLOCSET_DEFAULT_SIZES); });
  const ContextSwitch in_row_memory(row_memory);
  totals.for_each([&](std::string_view path, const PathTotal& total) {
    put_path_row(path, total, *reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo));
    MemoryContextReset(row_memory);
  });
  return 0;
}

}  // namespace xmlrox::pg
