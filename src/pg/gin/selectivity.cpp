// A sample of the table tells a common path from a rare one, and the index counts a rare one's
// rows.
#include "pg/gin/selectivity.hpp"

#include "pg/compat.hpp"
#include "pg/gin/question.hpp"
#include "pg/gin/table_sample.hpp"
#include "pg/owned.hpp"
#include "pg/text.hpp"

extern "C" {
#include "nodes/tidbitmap.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg::plan {
namespace {

// For arguments that are known only when the query runs: mostly a look-up by a variable.
constexpr double kUnknownQuestionShare = 0.001;

// The partitions of a query share the larger number.
constexpr std::size_t kSampleRows = 300;
constexpr std::size_t kSampleRowsOfAllPartitions = 3000;
constexpr std::size_t kLeastSampleRows = 12;

constexpr std::size_t kTrustedSampleHits = 3;

// Counting reads at most about this many postings, which takes a millisecond or two.
constexpr double kMaxCountedPostings = 50'000;

double count_in_index(const PathColumn& column, Datum question) {
  ::Relation index = index_open(column.index->indexoid, NoLock);
  IndexScanDesc scan = begin_bitmap_scan(index, SnapshotAny, 1);
  ScanKeyData key;
  ScanKeyInit(&key, static_cast<AttrNumber>(column.position + 1), kMayMatchStrategy,
              get_opcode(may_match_operator(column)), question);
  index_rescan(scan, &key, 1, nullptr, 0);
  TIDBitmap* rows = tbm_create(work_mem * 1024L, nullptr);
  const int64 count = index_getbitmap(scan, rows);
  tbm_free(rows);
  index_endscan(scan);
  index_close(index, NoLock);
  return static_cast<double>(count);
}

// An index on an expression has no sample: the expression may fail on rows that a query leaves out.
std::shared_ptr<const pathindex::KeySample> sample_for(PlannerInfo* root,
                                                       const PathColumn& column) {
  const RelOptInfo* rel = column.index->rel;
  const auto attribute = static_cast<AttrNumber>(column.index->indexkeys[column.position]);
  if (attribute == 0) {
    return std::make_shared<pathindex::KeySample>();
  }
  const std::size_t partitions = std::max(list_length(root->append_rel_list), 1);
  return sample_column(
      {root->simple_rte_array[rel->relid]->relid, attribute, indexed_type(column.type()),
       rel->pages,
       std::clamp(kSampleRowsOfAllPartitions / partitions, kLeastSampleRows, kSampleRows)});
}

std::optional<double> estimate_share(PlannerInfo* root, const PathColumn& column, Datum question) {
  const std::optional<pathindex::Search> search =
      search_of(question, patterns_of(column.options()), indexed_type(column.type()));
  if (!search || !search->rules_out_any()) {
    return search ? std::nullopt : std::optional(0.0);
  }
  const IndexOptInfo& index = *column.index;
  // An estimate from the data would tell of the rows that a policy hides.
  if (has_row_security(root, index.rel) || index.hypothetical || !ActiveSnapshotSet()) {
    return kUnknownQuestionShare;
  }
  const auto sample = sample_for(root, column);
  const auto rows = static_cast<double>(sample->rows());
  const double tuples = std::max(index.rel->tuples, 1.0);
  const pathindex::KeySample::Outcome outcome = sample->run(*search);
  if (outcome.admitted >= kTrustedSampleHits) {
    return static_cast<double>(outcome.admitted) / rows;
  }
  if (!column.has_all_rows() ||
      static_cast<double>(outcome.work) * tuples > kMaxCountedPostings * rows) {
    return (static_cast<double>(outcome.admitted) + 0.5) / (rows + 1);
  }
  return std::min(call_pg([&] { return count_in_index(column, question); }) / tuples, 1.0);
}

// The planner asks about one condition several times. This lasts as long as its own state does.
class PlanningEstimates {
 public:
  explicit PlanningEstimates(const PlannerGlobal* planning) : planning_(planning) {}
  PlanningEstimates(const PlanningEstimates&) = delete;
  PlanningEstimates& operator=(const PlanningEstimates&) = delete;
  ~PlanningEstimates() { latest = latest == this ? nullptr : latest; }

  static PlanningEstimates& of(PlannerGlobal* planning) {
    if (latest == nullptr || latest->planning_ != planning) {
      latest = make_owned<PlanningEstimates>(GetMemoryChunkContext(planning), planning);
    }
    return *latest;
  }

  std::optional<double> share(PlannerInfo* root, const PathColumn& column, Datum question) {
    const Subject subject(column.index, column.position, bytes_of(question));
    auto known = shares_.find(subject);
    if (known == shares_.end()) {
      known = shares_.emplace(subject, estimate_share(root, column, question)).first;
    }
    return known->second;
  }

 private:
  using Subject = std::tuple<const IndexOptInfo*, int, std::string>;

  static inline PlanningEstimates* latest = nullptr;

  const PlannerGlobal* planning_;
  std::map<Subject, std::optional<double>> shares_;
};

}  // namespace

std::optional<double> index_selectivity(PlannerInfo* root, const PathColumn& column,
                                        Node* question) {
  const auto* known = node_if<Const>(
      T_Const, IsA(question, Const) ? question : estimate_expression_value(root, question));
  if (known == nullptr || known->constisnull) {
    return known == nullptr ? kUnknownQuestionShare : 0.0;
  }
  return call_cpp(
      [&] { return PlanningEstimates::of(root->glob).share(root, column, known->constvalue); });
}

std::optional<double> least_selectivity(PlannerInfo* root, Node* document, Node* question) {
  std::optional<double> least;
  for (const PathColumn& column : columns_indexing(root, document)) {
    if (const std::optional<double> share = index_selectivity(root, column, question)) {
      least = std::min(least.value_or(1.0), *share);
    }
  }
  return least;
}

PallocArray<PathColumn> columns_indexing(PlannerInfo* root, Node* document) {
  int relid = 0;
  const bool has_table = bms_get_singleton_member(pull_varnos(root, document), &relid) &&
                         relid < root->simple_rel_array_size &&
                         root->simple_rel_array[relid] != nullptr;
  return has_table ? path_columns(root, root->simple_rel_array[relid], document)
                   : PallocArray<PathColumn>();
}

}  // namespace xmlrox::pg::plan
