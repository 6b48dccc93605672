// What ANALYZE learns of an xmlrox.doc column: nulls, width and distinct values. The server's own
// way would sort the documents and keep a hundred of them, which no estimate has a use for.
#include <unordered_map>

#include "pg/doc/doc_value.hpp"
#include "pg/guard.hpp"
#include "xdm/canonical.hpp"

extern "C" {
#include "access/detoast.h"
#include "commands/vacuum.h"
}

namespace xmlrox::pg {
namespace {

// Larger values are taken to be distinct, and are not read.
constexpr std::size_t kLargestHashedDoc = 8192;

struct DocSample {
  void add(Datum doc) {
    ++values;
    stored_bytes += static_cast<double>(VARSIZE_ANY(DatumGetPointer(doc)));
    if (call_pg([&] { return toast_raw_datum_size(doc); }) > kLargestHashedDoc) {
      ++distinct;
      ++seen_once;
      return;
    }
    const Detoasted plain(doc);
    const PackedTree tree(plain.bytes());
    const int count = ++counts[hash_canonical(tree, tree.top(), 0)];
    distinct += count == 1 ? 1 : 0;
    seen_once += count == 1 ? 1 : (count == 2 ? -1 : 0);
  }

  // Haas and Stokes's estimator Duj1.
  double distinct_among(double all_values) const {
    const double estimate =
        values * distinct / (values - seen_once + seen_once * values / all_values);
    return std::round(std::min(std::max(estimate, distinct), all_values));
  }

  double values = 0;
  double stored_bytes = 0;
  double distinct = 0;
  double seen_once = 0;
  std::unordered_map<std::uint64_t, int> counts;
};

void compute_doc_statistics(VacAttrStats* statistics, AnalyzeAttrFetchFunc fetch, int sampled_rows,
                            double rows) {
  call_cpp([&] {
    DocSample sample;
    for (int row = 0; row < sampled_rows; ++row) {
      check_interrupts();
      bool is_null = false;
      const Datum doc = call_pg([&] { return fetch(statistics, row, &is_null); });
      if (!is_null) {
        sample.add(doc);
      }
    }
    const double filled = sample.values / std::max(sampled_rows, 1);
    statistics->stats_valid = sampled_rows > 0;
    statistics->stanullfrac = static_cast<float4>(1 - filled);
    if (sample.values > 0) {
      // A negative figure is a share of the rows, which grows with the table.
      constexpr double kShareThatGrows = 0.1;
      rows = std::max<double>(rows, sampled_rows);
      const double distinct = sample.distinct_among(rows * filled);
      statistics->stawidth = static_cast<int32>(sample.stored_bytes / sample.values);
      statistics->stadistinct =
          static_cast<float4>(distinct > rows * kShareThatGrows ? -distinct / rows : distinct);
    }
  });
}

}  // namespace

XMLROX_FUNCTION(xmlrox_doc_analyze) {
  auto* statistics = reinterpret_cast<VacAttrStats*>(PG_GETARG_POINTER(0));
  const bool can_analyze = call_pg([&] { return std_typanalyze(statistics); });
  statistics->compute_stats = compute_doc_statistics;
  PG_RETURN_BOOL(can_analyze);
}

}  // namespace xmlrox::pg
