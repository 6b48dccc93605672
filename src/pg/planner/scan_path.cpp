// Paths for one call in FROM.
#include "pg/compat.hpp"
#include "pg/guard.hpp"
#include "pg/parallel/parallel_paths.hpp"
#include "pg/planner/comparisons.hpp"
#include "pg/planner/costs.hpp"
#include "pg/planner/node_index_path.hpp"
#include "pg/planner/paths.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

namespace xmlrox::pg::plan {
namespace {

List* columns_used(const RelOptInfo* rel) {
  List* expressions =
      list_concat(extract_actual_clauses(rel->baserestrictinfo, false), rel->reltarget->exprs);
  return pull_var_clause(as_node(expressions), PVC_RECURSE_PLACEHOLDERS);
}

bool needs_whole_row(const RelOptInfo* rel) {
  for (const Var* column : ListOf<Var>(columns_used(rel))) {
    if (column->varno == static_cast<int>(rel->relid) && column->varattno <= 0) {
      return true;
    }
  }
  return false;
}

bool is_certain_to_yield_stored_nodes(Signature signature, const List* arguments) {
  if (signature.kind != CallKind::XPath || signature.reads_value()) {
    return signature.kind == CallKind::Nodes;
  }
  return call_cpp([&] {
    const auto query = constant_query(signature, arguments);
    return query != nullptr && query->is_joinable();
  });
}

// Nothing when the function scan has to stay: it alone can give a whole row, which row marks need
// too, and it evaluates a volatile argument just once.
std::optional<DraftCall> scannable_call(PlannerInfo* root, RelOptInfo* rel) {
  DraftCall call{};
  call.rel = rel;
  call.entry = root->simple_rte_array[rel->relid];
  call.function = linitial_node(RangeTblFunction, call.entry->functions);
  call.expression = node_if<FuncExpr>(T_FuncExpr, call.function->funcexpr);
  call.context = kNone;
  if (call.expression == nullptr || list_length(call.entry->functions) != 1 || IS_DUMMY_REL(rel)) {
    return std::nullopt;
  }
  const std::optional<Signature> signature = recognise_call(call.expression->funcid);
  if (!signature || needs_whole_row(rel) ||
      contain_volatile_functions(as_node(call.expression->args))) {
    return std::nullopt;
  }
  call.signature = *signature;
  call.yields_stored_nodes = is_certain_to_yield_stored_nodes(*signature, call.expression->args);
  return call;
}

// A path's nodes come in document order, which is the order of type xmlrox.node.
List* document_order_keys(PlannerInfo* root, const DraftCall& call) {
  if (!call.yields_stored_nodes || call.signature.kind != CallKind::XPath ||
      !has_useful_pathkeys(root, call.rel)) {
    return NIL;
  }
  for (Expr* output : ListOf<Expr>(call.rel->reltarget->exprs)) {
    const Var* column = node_if<Var>(T_Var, output);
    if (column != nullptr && column->varno == static_cast<int>(call.rel->relid) &&
        call.field(*column) == Field::Node) {
      const Oid less_than = lookup_type_cache(column->vartype, TYPECACHE_LT_OPR)->lt_opr;
      return useful_order_by(root, output, less_than, call.rel->relids);
    }
  }
  return NIL;
}

// Walking the nodes one by one is best unless a list or the value index can find them.
bool needs_join_engine(const ScanDraft& draft) {
  return draft.calls[0].signature.kind == CallKind::Nodes && !draft.has_filter(Field::Node) &&
         (draft.has_filter(Field::Name) || draft.has_filter(Field::Value)) &&
         current_settings().optimizer != Optimizer::Off;
}

void add_scan_path(PlannerInfo* root, const ScanDraft& base, Relids outer, List* order) {
  RelOptInfo* rel = base.calls[0].rel;
  ScanDraft* draft = copy_draft(base);
  ParamPathInfo* parameters = get_baserel_parampathinfo(root, rel, outer);
  const int filters =
      parameters == nullptr ? 0 : apply_clauses(root, *draft, parameters->ppi_clauses);
  if (filters == 0 && !bms_equal(outer, rel->lateral_relids)) {
    return;
  }
  Path& path = make_draft_path(rel, draft, parameters)->path;
  path.pathkeys = order;
  draft->mode.is_join = needs_join_engine(*draft);
  draft->mode.wants_first_rows = may_stop_early(root, path);
  cost_draft_path(root, path, rel->rows);
  add_path(rel, &path);
}

// The rows that a reader passes over would be missing from any numbering.
Node* comparisons_for_reader(PlannerInfo* root, const DraftCall& call, const List* quals) {
  if (!call.signature.reads_collection() || call.entry->funcordinality ||
      current_settings().optimizer == Optimizer::Off) {
    return nullptr;
  }
  List* arguments = comparisons_of_rows(root, call.rel->relid, quals);
  return arguments == NIL || may_number_rows(call.signature, call.expression->args)
             ? nullptr
             : call_comparisons(get_func_namespace(call.expression->funcid), arguments);
}

struct ColumnSearch {
  const ScanDraft* draft;
  Field field;
};

bool is_searched_column(PlannerInfo* /*root*/, RelOptInfo* /*rel*/, EquivalenceClass* /*class*/,
                        EquivalenceMember* member, void* argument) {
  const auto& search = *static_cast<const ColumnSearch*>(argument);
  const DraftCall& call = search.draft->calls[0];
  const Var* column = as_column(member->em_expr);
  return column != nullptr && call.field(*column) == search.field &&
         can_filter(*search.draft, call, *column);
}

// The join clauses that might become filters.
List* candidate_join_clauses(PlannerInfo* root, const ScanDraft& draft) {
  RelOptInfo* rel = draft.calls[0].rel;
  List* clauses = NIL;
  for (RestrictInfo* clause : ListOf<RestrictInfo>(rel->joininfo)) {
    if ((IsA(clause->clause, OpExpr) || IsA(clause->clause, ScalarArrayOpExpr)) &&
        join_clause_is_movable_to(clause, rel)) {
      clauses = lappend(clauses, clause);
    }
  }
  for (std::size_t i = 0; rel->has_eclass_joins && i < kFilterFields.size(); ++i) {
    ColumnSearch search = {&draft, kFilterFields.at(i)};
    clauses =
        list_concat(clauses, generate_implied_equalities_for_column(
                                 root, rel, is_searched_column, &search, rel->lateral_referencers));
  }
  return clauses;
}

void add_probe_paths(PlannerInfo* root, const ScanDraft& draft, List* order) {
  RelOptInfo* rel = draft.calls[0].rel;
  for (const RestrictInfo* clause : ListOf<RestrictInfo>(candidate_join_clauses(root, draft))) {
    Relids outer =
        bms_difference(bms_union(clause->clause_relids, rel->lateral_relids), rel->relids);
    if (!bms_is_empty(outer) && find_param_path_info(rel, outer) == nullptr) {
      add_scan_path(root, draft, outer, order);
    }
  }
}

}  // namespace

void add_scan_paths(PlannerInfo* root, RelOptInfo* rel) {
  const std::optional<DraftCall> call = scannable_call(root, rel);
  if (!call) {
    return;
  }
  ScanDraft draft{};
  draft.calls.push_back(*call);
  draft.relids = rel->relids;
  apply_clauses(root, draft, rel->baserestrictinfo);
  List* order = call->entry->funcordinality ? static_cast<Path*>(linitial(rel->pathlist))->pathkeys
                                            : document_order_keys(root, *call);
  rel->pathlist = NIL;
  if (Path* index = join_takeover_enabled() ? make_correlated_index_path(root, draft) : nullptr) {
    add_path(rel, index);
    return;
  }
  draft.calls[0].comparisons = comparisons_for_reader(root, *call, draft.quals);
  add_scan_path(root, draft, rel->lateral_relids, order);
  if (call->yields_stored_nodes && call->signature.reads_collection() &&
      current_settings().optimizer != Optimizer::Off) {
    add_probe_paths(root, draft, order);
  }
  add_parallel_paths(root, rel);
}

}  // namespace xmlrox::pg::plan
