#include "pg/scan/node_index.hpp"

#include "pg/compat.hpp"
#include "pg/node_value.hpp"
#include "pg/owned.hpp"

extern "C" {
#include "executor/executor.h"
#include "utils/ruleutils.h"
}

namespace xmlrox::pg::plan {
namespace {

using Relatives = StructuralIndex::Relatives;

constexpr const char* kNodeIndexName = "XmlRoxNodeIndex";

// Tuples by their nodes. Beyond the server's hash memory they go to temporary files.
class IndexedTuples {
 public:
  explicit IndexedTuples(Relatives relatives) : relatives_(relatives), index_(relatives) {}

  void clear() { *this = IndexedTuples(relatives_); }

  void add(const NodeValue& node, const MinimalTupleData* tuple) {
    index_.add(node.collection, whole_address(node), bytes_.size());
    bytes_.append({reinterpret_cast<const char*>(tuple), tuple->t_len});
  }

  void seek(const NodeValue& node) { index_.seek(node.collection, whole_address(node)); }

  // Null at the end. It is a copy, since only our own code may read a mapped file.
  MinimalTuple next() {
    const std::optional<std::uint64_t> offset = index_.next();
    if (!offset) {
      return nullptr;
    }
    decltype(MinimalTupleData::t_len) length = 0;
    std::memcpy(&length, &bytes_[*offset], sizeof length);
    current_.assign(&bytes_[*offset], &bytes_[*offset] + length);
    return reinterpret_cast<MinimalTuple>(current_.data());
  }

 private:
  // With the mark of a foreign node, which the functions compare too.
  static NodeAddress whole_address(const NodeValue& node) {
    return {node.document, node.pre, node.post, node.level};
  }

  Relatives relatives_;
  StructuralIndex index_;
  WorkArray<char> bytes_;
  std::vector<char> current_;
};

// The first scan tests the rows as they pass into the index. So a plan that scans once, and perhaps
// stops early, reads no more than it would without the index, and sorts nothing.
enum class IndexPhase : std::uint8_t { Unread, FirstScan, BeforeSearch, Searching };

struct NodeIndexState {
  CustomScanState base;
  PlanState* input;
  ExprState* condition;
  ExprState* row_node;
  ExprState* sought_node;
  TupleTableSlot* kept_row;
  IndexedTuples* tuples;
  IndexPhase phase;
  bool is_input_read;
};

NodeIndexState& index_state_of(CustomScanState* node) {
  return *reinterpret_cast<NodeIndexState*>(node);
}

void begin_node_index(CustomScanState* node, EState* estate, int flags) {
  NodeIndexState& state = index_state_of(node);
  const auto& plan = *reinterpret_cast<const CustomScan*>(node->ss.ps.plan);
  const auto relatives = static_cast<Relatives>(intVal(linitial(plan.custom_private)));
  const int row_side = relatives == Relatives::Ancestors || relatives == Relatives::Parents ? 0 : 1;
  const List* arguments = linitial_node(FuncExpr, plan.custom_exprs)->args;
  state.input = ExecInitNode(static_cast<Plan*>(linitial(plan.custom_plans)), estate,
                             flags & ~(EXEC_FLAG_REWIND | EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK));
  node->custom_ps = lappend(NIL, state.input);
  state.condition = ExecInitQual(plan.custom_exprs, &node->ss.ps);
  state.row_node = ExecInitExpr(static_cast<Expr*>(list_nth(arguments, row_side)), &node->ss.ps);
  state.sought_node =
      ExecInitExpr(static_cast<Expr*>(list_nth(arguments, 1 - row_side)), &node->ss.ps);
  state.kept_row = ExecInitExtraTupleSlot(estate, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
                                          &TTSOpsMinimalTuple);
  state.tuples =
      call_cpp([&] { return make_owned<IndexedTuples>(estate->es_query_cxt, relatives); });
}

// Expressions expect a virtual scan tuple. It points into `row`.
void set_scan_tuple(NodeIndexState& state, TupleTableSlot* row) {
  TupleTableSlot* slot = ExecClearTuple(state.base.ss.ss_ScanTupleSlot);
  slot_getallattrs(row);
  std::copy_n(row->tts_values, slot->tts_tupleDescriptor->natts, slot->tts_values);
  std::copy_n(row->tts_isnull, slot->tts_tupleDescriptor->natts, slot->tts_isnull);
  state.base.ss.ps.ps_ExprContext->ecxt_scantuple = ExecStoreVirtualTuple(slot);
}

// Makes the next row of the input the scan tuple, and keeps it. False at the end.
bool read_input_row(NodeIndexState& state) {
  ExprContext* context = state.base.ss.ps.ps_ExprContext;
  TupleTableSlot* row = state.is_input_read ? nullptr : ExecProcNode(state.input);
  state.is_input_read = TupIsNull(row);
  if (state.is_input_read) {
    return false;
  }
  set_scan_tuple(state, row);
  MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
  bool is_null = false;
  const Datum node = ExecEvalExpr(state.row_node, context, &is_null);
  if (!is_null) {
    const MinimalTupleData* tuple = ExecCopySlotMinimalTuple(context->ecxt_scantuple);
    call_cpp([&] { state.tuples->add(node_of(node), tuple); });
  }
  MemoryContextSwitchTo(caller);
  return true;
}

// False when nothing can match.
bool start_search(NodeIndexState& state) {
  ExprContext* context = state.base.ss.ps.ps_ExprContext;
  while (read_input_row(state)) {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(context);
  }
  bool is_null = false;
  const Datum node = ExecEvalExprSwitchContext(state.sought_node, context, &is_null);
  if (!is_null) {
    call_cpp([&] { state.tuples->seek(node_of(node)); });
    state.phase = IndexPhase::Searching;
  }
  return !is_null;
}

bool find_match(NodeIndexState& state) {
  ExprContext* context = state.base.ss.ps.ps_ExprContext;
  if (state.phase == IndexPhase::Unread || state.phase == IndexPhase::FirstScan) {
    state.phase = IndexPhase::FirstScan;
    while (read_input_row(state)) {
      if (ExecQual(state.condition, context)) {
        return true;
      }
      CHECK_FOR_INTERRUPTS();
      ResetExprContext(context);
    }
    return false;
  }
  if (state.phase == IndexPhase::BeforeSearch && !start_search(state)) {
    return false;
  }
  MinimalTuple tuple = call_cpp([&] { return state.tuples->next(); });
  if (tuple != nullptr) {
    set_scan_tuple(state, ExecStoreMinimalTuple(tuple, state.kept_row, false));
  }
  return tuple != nullptr;
}

// ExecScan would take this for a pushed-down join when a row is rechecked.
TupleTableSlot* execute_node_index(CustomScanState* node) {
  const PlanState& base = node->ss.ps;
  for (;;) {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(base.ps_ExprContext);
    if (!find_match(index_state_of(node))) {
      return nullptr;
    }
    if (ExecQual(base.qual, base.ps_ExprContext)) {
      return base.ps_ProjInfo == nullptr ? node->ss.ss_ScanTupleSlot
                                         : ExecProject(base.ps_ProjInfo);
    }
    InstrCountFiltered1(node, 1);
  }
}

// The rows stay unless a parameter of the input has changed. Then its next read rescans it.
void rescan_node_index(CustomScanState* node) {
  NodeIndexState& state = index_state_of(node);
  if (node->ss.ps.chgParam != nullptr) {
    UpdateChangedParamSet(state.input, node->ss.ps.chgParam);
  }
  if (state.input->chgParam != nullptr) {
    call_cpp([&] { state.tuples->clear(); });
    state.is_input_read = false;
    state.phase = IndexPhase::Unread;
  } else if (state.phase != IndexPhase::Unread) {
    state.phase = IndexPhase::BeforeSearch;
  }
}

void explain_node_index(CustomScanState* node, List* ancestors, ExplainState* output) {
  auto* plan = reinterpret_cast<CustomScan*>(node->ss.ps.plan);
  List* context = set_deparse_context_plan(output->deparse_cxt, &plan->scan.plan, ancestors);
  auto* condition = static_cast<Node*>(linitial(plan->custom_exprs));
  ExplainPropertyText("Index Cond", deparse_expression(condition, context, true, false), output);
}

CustomExecMethods make_node_index_methods() {
  CustomExecMethods methods{};
  methods.CustomName = kNodeIndexName;
  methods.BeginCustomScan = begin_node_index;
  methods.ExecCustomScan = execute_node_index;
  methods.EndCustomScan = [](CustomScanState* node) { ExecEndNode(index_state_of(node).input); };
  methods.ReScanCustomScan = rescan_node_index;
  methods.ExplainCustomScan = explain_node_index;
  return methods;
}

Node* create_node_index_state(CustomScan* /*plan*/) {
  static const CustomExecMethods methods = make_node_index_methods();
  auto* state = static_cast<NodeIndexState*>(palloc0(sizeof(NodeIndexState)));
  NodeSetTag(state, T_CustomScanState);
  state->base.methods = &methods;
  state->phase = IndexPhase::Unread;
  return as_node(state);
}

constexpr CustomScanMethods kNodeIndexMethods = {kNodeIndexName, create_node_index_state};

}  // namespace

CustomScan* make_node_index(Plan* input, FuncExpr* condition, Relatives relatives) {
  CustomScan* scan = makeNode(CustomScan);
  scan->methods = &kNodeIndexMethods;
  scan->custom_plans = lappend(NIL, input);
  scan->custom_scan_tlist = static_cast<List*>(copyObjectImpl(input->targetlist));
  scan->custom_exprs = lappend(NIL, condition);
  scan->custom_private = lappend(NIL, makeInteger(static_cast<int>(relatives)));
  return scan;
}

void register_node_index() {
  RegisterCustomScanMethods(&kNodeIndexMethods);
}

}  // namespace xmlrox::pg::plan
