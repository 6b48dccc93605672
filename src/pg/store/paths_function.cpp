// xmlrox.paths: the path summaries of all segments as one, without the deleted documents.
#include "engine/path_totals.hpp"
#include "pg/reader/fields.hpp"
#include "pg/result_rows.hpp"
#include "pg/store/arguments.hpp"
#include "pg/store/heap_segment.hpp"
#include "pg/store/segment_writer.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/array.h"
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
void fill_statistics(const ValueStatistics& statistics, std::span<NullableDatum> values) {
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
  values[0] = not_null(UInt64GetDatum(statistics.distinct));
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    values[i + 1] = not_null(make_array(arrays.at(i), kTypes.at(i)));
  }
  values.back().isnull = statistics.bounds.empty();
}

std::vector<NullableDatum> path_row(std::string_view path, const PathTotal& total) {
  constexpr std::size_t kStatisticsColumns = 5;
  std::vector<NullableDatum> row = {not_null(make_text(path)),
                                    not_null(Int64GetDatum(total.nodes)),
                                    not_null(Int64GetDatum(total.documents)),
                                    not_null(Int64GetDatum(total.leaves)),
                                    not_null(Int64GetDatum(total.numbers)),
                                    {Float8GetDatum(total.minimum), total.numbers == 0},
                                    {Float8GetDatum(total.maximum), total.numbers == 0}};
  row.resize(row.size() + kStatisticsColumns, kNullDatum);
  if (total.statistics) {
    fill_statistics(*total.statistics, std::span(row).last(kStatisticsColumns));
  }
  return row;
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
  ResultRows rows(fcinfo);
  totals.for_each([&](std::string_view path, const PathTotal& total) {
    rows.add([&] { return path_row(path, total); });
  });
  return 0;
}

}  // namespace xmlrox::pg
