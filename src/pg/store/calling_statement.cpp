#include "pg/store/calling_statement.hpp"

#include "pg/guard.hpp"
#include "pg/store/own_triggers.hpp"

extern "C" {
#include "executor/executor.h"
}

namespace xmlrox::pg {
namespace {

// A trigger runs in a child of the executor's memory context, whose first allocation is its state.
// Where that lies is measured on an executor of our own, and what is found there is checked.
const EState* executor_owning(MemoryContext memory) {
  static const std::ptrdiff_t offset = call_pg([] {
    EState* specimen = CreateExecutorState();
    const std::ptrdiff_t distance =
        reinterpret_cast<char*>(specimen) - reinterpret_cast<char*>(specimen->es_query_cxt);
    FreeExecutorState(specimen);
    return distance;
  });
  if (memory == nullptr || std::strcmp(memory->name, "ExecutorState") != 0 || offset <= 0 ||
      offset + sizeof(EState) > ALLOCSET_DEFAULT_INITSIZE) {
    return nullptr;
  }
  const auto* executor = reinterpret_cast<const EState*>(reinterpret_cast<char*>(memory) + offset);
  return executor->type == T_EState && executor->es_query_cxt == memory ? executor : nullptr;
}

// One is the top of the statement's plan, or of that of a WITH query.
const ModifyTable* plan_that_writes(const PlannedStmt& statement, Index relation) {
  for (int i = -1; i < list_length(statement.subplans); ++i) {
    const auto* plan = static_cast<const ModifyTable*>(i < 0 ? statement.planTree
                                                             : list_nth(statement.subplans, i));
    if (plan != nullptr && plan->plan.type == T_ModifyTable &&
        list_member_int(plan->resultRelations, static_cast<int>(relation))) {
      return plan;
    }
  }
  return nullptr;
}

}  // namespace

bool is_trigger_of(const ResultRelInfo& target, FunctionCallInfo trigger_call) {
  return std::ranges::any_of(triggers_of(target.ri_TrigDesc), [&](const Trigger& trigger) {
    return &trigger == trigger_data(trigger_call).tg_trigger;
  });
}

CallingStatement statement_calling(FunctionCallInfo trigger_call) {
  const EState* executor = executor_owning(CurrentMemoryContext->parent);
  const ::List* targets = executor == nullptr ? nullptr : executor->es_opened_result_relations;
  for (int i = 0; i < list_length(targets); ++i) {
    auto* target = static_cast<ResultRelInfo*>(list_nth(targets, i));
    if (is_trigger_of(*target, trigger_call)) {
      const PlannedStmt* statement = executor->es_plannedstmt;
      return {executor, target,
              statement == nullptr ? nullptr
                                   : plan_that_writes(*statement, target->ri_RangeTableIndex)};
    }
  }
  fail_sql(ERRCODE_FEATURE_NOT_SUPPORTED, "cannot tell which statement writes to the collection",
           "Use INSERT, UPDATE, COPY or xmlrox.load.");
}

}  // namespace xmlrox::pg
