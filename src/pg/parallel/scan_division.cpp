#include "pg/parallel/scan_division.hpp"

#include "parallel/decision.hpp"
#include "pg/owned.hpp"
#include "pg/parallel/parallel_settings.hpp"
#include "pg/planner/estimates.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/scan/readable_collections.hpp"

extern "C" {
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

// At this rate the default parallel_setup_cost is 8 ms, and parallel_tuple_cost 800 ns.
constexpr double kNanosecondsPerCostUnit = 8000;

// Of parallel_setup_cost: the time that a team loses whatever its size, and for each worker.
constexpr double kTeamShareOfSetup = 1.0;
constexpr double kWorkerShareOfSetup = 0.1;

// Of parallel_tuple_cost: rows that travel in chunks cost far less than those of a tuple queue.
constexpr double kChunkShareOfTuple = 0.06;

// In nanoseconds, for each row and for each node of its subtree.
constexpr double kScanRowTime = 40;
constexpr double kFieldTime = 30;
constexpr double kPathColumnTime = 400;
constexpr double kValueNodeTime = 50;
constexpr double kXmlNodeTime = 50;

// Whether a division could pay is first asked without the summary, as if rows were this large.
constexpr double kLargeRowNodes = 100;

Capacity server_capacity() {
  const int workers = wanted_strategy() == Strategy::Auto
                          ? std::min(max_parallel_workers_per_gather,
                                     usable_cores() - (parallel_leader_participation ? 1 : 0))
                          : max_parallel_workers_per_gather;
  const double setup = parallel_setup_cost * kNanosecondsPerCostUnit;
  return {wanted_strategy(),
          static_cast<std::uint32_t>(workers),
          parallel_leader_participation,
          setup * kTeamShareOfSetup,
          setup * kWorkerShareOfSetup,
          parallel_tuple_cost * kNanosecondsPerCostUnit * kChunkShareOfTuple};
}

// A domain's constraints may call anything.
bool has_parallel_safe_input(Oid type) {
  const Oid element = OidIsValid(get_element_type(type)) ? get_element_type(type) : type;
  Oid input = InvalidOid;
  Oid argument = InvalidOid;
  getTypeInputInfo(element, &input, &argument);
  const char kind = get_typtype(element);
  return (kind == TYPTYPE_BASE || kind == TYPTYPE_ENUM) && func_parallel(input) == PROPARALLEL_SAFE;
}

// A filter is answered from an index, and WITH ORDINALITY counts the rows of one process.
bool is_divisible_call(const DraftCall& call) {
  for (int i = 0; i < list_length(call.function->funccoltypes); ++i) {
    if (!has_parallel_safe_input(list_nth_oid(call.function->funccoltypes, i))) {
      return false;
    }
  }
  return call.signature.source == SourceKind::CollectionName && !call.entry->funcordinality &&
         call.comparisons == nullptr && !may_number_rows(call.signature, call.expression->args) &&
         std::ranges::all_of(call.filters, [](const Expr* filter) { return filter == nullptr; });
}

void add_column_times(const ScanDraft& draft, Demand& demand) {
  const List* columns =
      list_union(nullptr, pull_var_clause(as_node(list_concat_copy(draft.outputs, draft.quals)),
                                          PVC_RECURSE_PLACEHOLDERS));
  for (const Var* column : ListOf<Var>(columns)) {
    const int member = draft.member_of(*column);
    const std::optional<Field> field =
        member == kNone ? std::optional(Field::Uri) : draft.calls[member].field(*column);
    demand.row_time += field ? kFieldTime : kPathColumnTime;
    demand.node_time += field == Field::Value ? kValueNodeTime : 0;
    demand.node_time += field == Field::Xml ? kXmlNodeTime : 0;
    demand.only_serializes = field == Field::Xml && list_length(columns) == 1;
  }
}

Demand demand_of(PlannerInfo* root, const ScanDraft& draft, RowFate fate) {
  Demand demand;
  demand.counts = draft.mode.counts;
  if (demand.counts) {
    return demand;
  }
  QualCost quals;
  cost_qual_eval(&quals, draft.quals, root);
  demand.rows = draft.mode.is_join ? fate.rows : draft.calls[0].rel->tuples;
  demand.row_time =
      kScanRowTime + (quals.per_tuple + fate.later_cost * fate.rows / std::max(demand.rows, 1.0)) *
                         kNanosecondsPerCostUnit;
  demand.passed_rows = fate.is_collected ? fate.rows : 0;
  add_column_times(draft, demand);
  return demand;
}

std::vector<Division> divisions_of_call(const DraftCall& call, const Demand& demand,
                                        const Capacity& capacity,
                                        ReadableCollections& collections) {
  const List* arguments = call.expression->args;
  const auto query = constant_query(call.signature, arguments);
  const Collection* collection = collections.open_source(call.signature, arguments);
  if (query == nullptr || collection == nullptr) {
    return {};
  }
  Environment environment = constant_environment(call.signature, arguments);
  environment.catalog = &collections;
  return candidate_divisions(*query, *collection, environment, demand, capacity);
}

std::vector<Division> divisions_of_join(const ScanDraft& draft, std::span<const Demand> members,
                                        const Demand& demand, const Capacity& capacity,
                                        ReadableCollections& collections) {
  JoinQuery join;
  join.conditions.assign(draft.conditions.begin(), draft.conditions.end());
  for (const DraftCall& call : draft.calls) {
    JoinMember& member = join.members.emplace_back();
    member.path = constant_query(call.signature, call.expression->args);
    if (call.context != kNone) {
      member.context = call.context;
    } else {
      member.collection = collections.open_source(call.signature, call.expression->args);
    }
  }
  return candidate_divisions(join, members, demand, capacity);
}

}  // namespace

std::optional<Division> divide_scan(PlannerInfo* root, const ScanDraft& draft, RowFate fate) {
  const Capacity capacity = server_capacity();
  Demand demand = demand_of(root, draft, fate);
  PallocArray<Demand> members;
  for (const DraftCall& call : draft.calls) {
    const CallEstimate* estimate = estimate_of(root, call.rel);
    if (estimate == nullptr) {
      return std::nullopt;
    }
    members.push_back({estimate->nanoseconds, estimate->rows});
    demand.engine_time +=
        estimate->nanoseconds + (draft.mode.is_join ? estimate->rows * kFieldTime : 0);
  }
  // A filter on a join lets the engine look up a few rows, which the estimates do not know.
  const bool is_probe =
      capacity.wanted == Strategy::Auto &&
      std::ranges::any_of(kFilterFields, [&](Field field) { return draft.has_filter(field); });
  if (is_probe ||
      !may_pay(
          demand.engine_time + demand.rows * (demand.row_time + demand.node_time * kLargeRowNodes),
          capacity) ||
      (!draft.mode.is_join && !is_divisible_call(draft.calls[0]))) {
    return std::nullopt;
  }
  return call_cpp([&] {
    const ContextSwitch in_planner(root->planner_cxt);
    ReadableCollections collections;
    const std::vector<Division> candidates =
        draft.mode.is_join ? divisions_of_join(draft, members, demand, capacity, collections)
                           : divisions_of_call(draft.calls[0], demand, capacity, collections);
    collections.release();
    return pick_division(candidates, capacity);
  });
}

Cost cost_of_time(double nanoseconds) {
  return nanoseconds / kNanosecondsPerCostUnit;
}

}  // namespace xmlrox::pg::plan
