// The executor's callbacks for the custom scans.
#include "pg/scan/executor.hpp"

#include "pg/compat.hpp"
#include "pg/owned.hpp"
#include "pg/parallel/parallel_scan.hpp"
#include "pg/scan/explain.hpp"
#include "pg/scan/scan_state.hpp"

extern "C" {
#include "catalog/objectaccess.h"
#include "executor/executor.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

ScanNodeState& state_of(CustomScanState* node) {
  return *reinterpret_cast<ScanNodeState*>(node);
}

const CustomScan& plan_of(const CustomScanState* node) {
  return *reinterpret_cast<const CustomScan*>(node->ss.ps.plan);
}

// As the executor would have done for the calls that the scan replaces.
void check_execute_privilege(Oid function) {
  const AclResult result = function_aclcheck(function, GetUserId(), ACL_EXECUTE);
  if (result != ACLCHECK_OK) {
    aclcheck_error(result, OBJECT_FUNCTION, get_func_name(function));
  }
  InvokeFunctionExecuteHook(function);
}

bool passes_member_qual(const ScanNodeState& state, int position) {
  ExprContext* context = state.base.ss.ps.ps_ExprContext;
  return call_pg([&] {
    const bool passes =
        ExecQual(static_cast<ExprState*>(list_nth(state.expressions, position)), context);
    ResetExprContext(context);
    return passes;
  });
}

void begin_scan(CustomScanState* node, EState* estate, int flags) {
  ScanNodeState& state = state_of(node);
  const ScanProgram program = decode_program(plan_of(node).custom_private);
  std::ranges::for_each(program.functions, check_execute_privilege);
  state.operands = program.mode.operands;
  for (Expr* expression : ListOf<Expr>(plan_of(node).custom_exprs)) {
    state.expressions = lappend(state.expressions,
                                list_length(state.expressions) < state.operands
                                    ? ExecInitExpr(expression, &node->ss.ps)
                                    : ExecInitQual(make_ands_implicit(expression), &node->ss.ps));
  }
  if (program.mode.join_qual != kNone) {
    node->ss.ps.qual = static_cast<ExprState*>(list_nth(state.expressions, program.mode.join_qual));
  }
  if ((flags & EXEC_FLAG_EXPLAIN_ONLY) == 0) {
    state.run = call_cpp([&] {
      return make_owned<ScanRun>(
          estate->es_query_cxt, program, estate->es_instrument != 0, node->ss.ss_ScanTupleSlot,
          [&state](int position) { return passes_member_qual(state, position); });
    });
  }
}

template <typename Work>
auto call_run(Work work) {
  return call_cpp([&] { return naming_refused_node(work); });
}

void start_run(ScanNodeState& state, ExprContext* context) {
  auto* values = static_cast<NullableDatum*>(palloc(state.operands * sizeof(NullableDatum)));
  for (int i = 0; i < state.operands; ++i) {
    values[i].value = ExecEvalExpr(static_cast<ExprState*>(list_nth(state.expressions, i)), context,
                                   &values[i].isnull);
  }
  call_run([&] { state.run->start(values); });
  state.is_started = true;
}

// Runs in the memory of the current tuple.
bool fetch_passing_row(ScanNodeState& state, ExprContext* context) {
  if (!state.is_started) {
    start_run(state, context);
  }
  ExprState* qual = state.base.ss.ps.qual;
  for (;;) {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(context);
    if (!call_run([&] { return state.run->fetch(); })) {
      return false;
    }
    if (qual == nullptr || ExecQual(qual, context)) {
      break;
    }
    InstrCountFiltered1(&state, 1);
  }
  if (state.run->needs_completion()) {
    call_run([&] { state.run->complete(); });
  }
  return true;
}

// ExecScan is not used: it can't leave columns until after the qual, and when a row is rechecked
// after a concurrent update it takes a scan without a table for a pushed-down join.
TupleTableSlot* execute_scan(CustomScanState* node) {
  ExprContext* context = node->ss.ps.ps_ExprContext;
  TupleTableSlot* slot = node->ss.ss_ScanTupleSlot;
  ExecStoreVirtualTuple(ExecClearTuple(slot));
  context->ecxt_scantuple = slot;
  MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
  const bool found = fetch_passing_row(state_of(node), context);
  MemoryContextSwitchTo(caller);
  if (!found) {
    ExecClearTuple(slot);
    return nullptr;
  }
  return node->ss.ps.ps_ProjInfo == nullptr ? slot : ExecProject(node->ss.ps.ps_ProjInfo);
}

// The run itself goes with the query's memory.
void end_scan(CustomScanState* node) {
  if (ScanRun* run = state_of(node).run) {
    call_cpp([&] { run->finish_statement(); });
  }
}

void explain_scan_node(CustomScanState* node, List* ancestors, ExplainState* output) {
  explain_scan(*node, state_of(node).run, ancestors, output);
}

CustomExecMethods make_executor_methods() {
  CustomExecMethods methods{};
  methods.CustomName = "XmlRox";
  methods.BeginCustomScan = begin_scan;
  methods.ExecCustomScan = execute_scan;
  methods.EndCustomScan = end_scan;
  methods.ReScanCustomScan = [](CustomScanState* node) { state_of(node).is_started = false; };
  methods.ExplainCustomScan = explain_scan_node;
  return methods;
}

Node* create_scan_state(CustomScan* plan) {
  static const CustomExecMethods methods = make_executor_methods();
  if (plan->scan.plan.parallel_aware) {
    return create_parallel_scan_state(methods);
  }
  auto* state = static_cast<ScanNodeState*>(palloc0(sizeof(ScanNodeState)));
  NodeSetTag(state, T_CustomScanState);
  state->base.methods = &methods;
  return as_node(state);
}

constexpr CustomScanMethods kSingleScanMethods = {"XmlRoxScan", create_scan_state};
constexpr CustomScanMethods kJoinScanMethods = {"XmlRoxJoin", create_scan_state};

}  // namespace

const CustomScanMethods& scan_methods(std::size_t members) {
  return members == 1 ? kSingleScanMethods : kJoinScanMethods;
}

void register_scans() {
  RegisterCustomScanMethods(&kSingleScanMethods);
  RegisterCustomScanMethods(&kJoinScanMethods);
}

}  // namespace xmlrox::pg::plan
