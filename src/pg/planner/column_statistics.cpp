#include "pg/planner/column_statistics.hpp"

#include "pg/planner/estimates.hpp"
#include "pg/reader/fields.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_statistic.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/rel.h"
}

namespace xmlrox::pg::plan {
namespace {

class StatisticRow {
 public:
  explicit StatisticRow(double distinct) {
    std::fill(nulls_.begin() + Anum_pg_statistic_stanumbers1 - 1, nulls_.end(), true);
    set(Anum_pg_statistic_stanullfrac, Float4GetDatum(0));
    set(Anum_pg_statistic_stadistinct, Float4GetDatum(static_cast<float>(distinct)));
  }

  void add_frequent_values(const ValueStatistics& statistics) {
    std::array<Datum, ValueStatistics::kMostFrequent> texts{};
    std::array<Datum, ValueStatistics::kMostFrequent> shares{};
    int count = 0;
    for (const FrequentValue& value : statistics.frequent) {
      if (value.text && count < std::ssize(texts)) {
        texts[count] = CStringGetTextDatum(printable(*value.text));
        shares[count++] =
            Float4GetDatum(static_cast<float>(value.nodes) / static_cast<float>(statistics.values));
      }
    }
    if (count > 0) {
      set(Anum_pg_statistic_stakind1, Int16GetDatum(STATISTIC_KIND_MCV));
      set(Anum_pg_statistic_staop1, ObjectIdGetDatum(TextEqualOperator));
      set(Anum_pg_statistic_stacoll1, ObjectIdGetDatum(DEFAULT_COLLATION_OID));
      set(Anum_pg_statistic_stanumbers1,
          PointerGetDatum(
              construct_array(shares.data(), count, FLOAT4OID, sizeof(float), true, TYPALIGN_INT)));
      set(Anum_pg_statistic_stavalues1,
          PointerGetDatum(construct_array(texts.data(), count, TEXTOID, -1, false, TYPALIGN_INT)));
    }
  }

  HeapTuple tuple() {
    ::Relation catalog = table_open(StatisticRelationId, AccessShareLock);
    HeapTuple formed = heap_form_tuple(RelationGetDescr(catalog), values_.data(), nulls_.data());
    table_close(catalog, AccessShareLock);
    return formed;
  }

 private:
  void set(int attribute, Datum value) {
    values_[attribute - 1] = value;
    nulls_[attribute - 1] = false;
  }

  std::array<Datum, Natts_pg_statistic> values_{};
  std::array<bool, Natts_pg_statistic> nulls_{};
};

RelOptInfo* relation_of_entry(PlannerInfo* root, const RangeTblEntry* entry) {
  for (int index = 1; index < root->simple_rel_array_size; ++index) {
    if (root->simple_rte_array[index] == entry) {
      return root->simple_rel_array[index];
    }
  }
  return nullptr;
}

}  // namespace

bool supply_column_statistics(PlannerInfo* root, const RangeTblEntry* entry, AttrNumber column,
                              VariableStatData& data) {
  const std::optional<Signature> signature = signature_of_entry(entry);
  const std::optional<Field> field =
      signature && column > 0 ? field_of(signature->kind, column - 1) : std::nullopt;
  RelOptInfo* rel = field == Field::Uri || field == Field::Node || field == Field::Value
                        ? relation_of_entry(root, entry)
                        : nullptr;
  const ColumnEstimates* columns = rel != nullptr ? column_estimates_of(root, rel) : nullptr;
  if (columns == nullptr || columns->distinct_values == 0) {
    return false;
  }
  const double distinct = field == Field::Uri     ? columns->documents
                          : field == Field::Value ? columns->distinct_values
                                                  : estimate_of(root, rel)->rows;
  StatisticRow row(std::max(distinct, 1.0));
  if (field == Field::Value) {
    row.add_frequent_values(columns->values);
  }
  data.statsTuple = row.tuple();
  data.freefunc = heap_freetuple;
  data.acl_ok = true;
  return true;
}

}  // namespace xmlrox::pg::plan
