#include "pg/parallel/parallel_scan.hpp"

#include "parallel/decision.hpp"
#include "pg/compat.hpp"
#include "pg/owned.hpp"
#include "pg/parallel/collector.hpp"
#include "pg/parallel/parallel_settings.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/scan/scan_state.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/parallel.h"
#include "executor/executor.h"
#include "postmaster/bgworker.h"
}

namespace xmlrox::pg::plan {
namespace {

struct ParallelScanState {
  ScanNodeState scan;
  const CustomExecMethods* serial;
  SharedTeam* team;      // null under EXPLAIN without ANALYZE
  Collector* collector;  // null unless rows are put in order
};

ParallelScanState& parallel_state(CustomScanState* node) {
  return *reinterpret_cast<ParallelScanState*>(node);
}

const CustomScan& parallel_plan(const CustomScanState* node) {
  return *reinterpret_cast<const CustomScan*>(node->ss.ps.plan);
}

void begin_parallel_scan(CustomScanState* node, EState* estate, int flags) {
  ParallelScanState& state = parallel_state(node);
  state.serial->BeginCustomScan(node, estate, flags);
  if (state.scan.run == nullptr) {
    return;
  }
  const ScanMode mode = decode_program(parallel_plan(node).custom_private).mode;
  state.team =
      call_cpp([&] { return make_owned<SharedTeam>(estate->es_query_cxt, mode.division, estate); });
  if (mode.is_collected && !mode.counts) {
    TupleTableSlot* slot =
        ExecInitExtraTupleSlot(estate, ExecGetResultType(&node->ss.ps), &TTSOpsVirtual);
    state.collector =
        call_cpp([&] { return make_owned<Collector>(estate->es_query_cxt, *state.team, slot); });
  }
}

// With no shared memory, as in a cursor, the scan is the serial one.
TupleTableSlot* execute_parallel_scan(CustomScanState* node) {
  ParallelScanState& state = parallel_state(node);
  if (!state.scan.is_started) {
    state.scan.run->share_with(state.team->is_attached() ? state.team : nullptr);
    if (state.team->is_attached()) {
      state.team->arrive();
    }
  }
  return state.collector != nullptr && state.team->is_attached()
             ? state.collector->next(node, state.serial->ExecCustomScan)
             : state.serial->ExecCustomScan(node);
}

void restart_collector(const ParallelScanState& state) {
  if (state.collector != nullptr) {
    state.collector->restart();
  }
}

// There is no segment when the server has run out of them, and then no worker either.
void create_team(CustomScanState* node, ParallelContext* context, void* memory) {
  if (context->seg != nullptr) {
    call_cpp([&] { parallel_state(node).team->create(memory, context->seg); });
    restart_collector(parallel_state(node));
  }
}

void restart_team(CustomScanState* node, ParallelContext* /*context*/, void* /*memory*/) {
  if (SharedTeam* team = parallel_state(node).team; team->is_attached()) {
    call_cpp([&] { team->restart(); });
    restart_collector(parallel_state(node));
  }
}

// The callback is not told the segment, but the worker was started with its handle.
void join_team(CustomScanState* node, shm_toc* /*contents*/, void* memory) {
  dsm_segment* segment = dsm_find_mapping(DatumGetUInt32(MyBgworkerEntry->bgw_main_arg));
  call_cpp([&] { parallel_state(node).team->attach(memory, segment); });
}

void leave_team(CustomScanState* node) {
  if (SharedTeam* team = parallel_state(node).team; team != nullptr && team->is_attached()) {
    call_cpp([&] { team->detach(); });
  }
}

PlanNote describe_division(const CustomScan& plan, const ExplainState& output) {
  const ScanProgram program = decode_program(plan.custom_private);
  const Division& division = program.mode.division;
  const ScanMember& member = program.members[program.mode.is_join ? division.place : 0];
  const auto query = constant_query(
      member.signature, call_pg([&] { return arguments_of(member, plan.custom_exprs); }));
  const std::string owner =
      program.mode.is_join ? std::string(to_utf8(member.label.data())) + "." : "";
  PlanNote note = {"Partitioning", strategy_name(division.strategy), {}, {}};
  note.facts.emplace_back("Point", owner + describe_point(*query, division));
  if (output.costs) {
    const auto microseconds = [](double nanoseconds) {
      return std::int64_t{std::llround(std::min(nanoseconds / 1000, 1e15))};
    };
    note.facts.emplace_back("Slices", std::int64_t{division.slices});
    note.facts.emplace_back("Serial Microseconds", microseconds(division.serial_time));
    note.facts.emplace_back("Parallel Microseconds", microseconds(division.parallel_time));
  }
  return note;
}

}  // namespace

Node* create_parallel_scan_state(const CustomExecMethods& serial) {
  static const CustomExecMethods methods = [&] {
    CustomExecMethods own = serial;
    own.BeginCustomScan = begin_parallel_scan;
    own.ExecCustomScan = execute_parallel_scan;
    own.EstimateDSMCustomScan = [](CustomScanState*, ParallelContext*) {
      return SharedTeam::shared_bytes();
    };
    own.InitializeDSMCustomScan = create_team;
    own.ReInitializeDSMCustomScan = restart_team;
    own.InitializeWorkerCustomScan = join_team;
    own.ShutdownCustomScan = leave_team;
    own.EndCustomScan = [](CustomScanState* node) {
      leave_team(node);
      parallel_state(node).serial->EndCustomScan(node);
    };
    return own;
  }();
  auto* state = static_cast<ParallelScanState*>(palloc0(sizeof(ParallelScanState)));
  NodeSetTag(state, T_CustomScanState);
  state->scan.base.methods = &methods;
  state->serial = &serial;
  return as_node(state);
}

PlanNote describe_parallel_scan(const CustomScanState& node, const ExplainState& output) {
  PlanNote note = describe_division(parallel_plan(&node), output);
  const SharedTeam* team = reinterpret_cast<const ParallelScanState&>(node).team;
  if (team != nullptr && output.analyze) {
    team->add_facts(note);
  }
  return note;
}

}  // namespace xmlrox::pg::plan
