// The path for a query whose only aggregate is count(*) over one custom scan.
#include "pg/parallel/parallel_paths.hpp"
#include "pg/planner/draft.hpp"
#include "pg/planner/paths.hpp"

extern "C" {
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "utils/fmgroids.h"
}

namespace xmlrox::pg::plan {
namespace {

bool reads_only_count(List* expressions) {
  const List* inputs =
      pull_var_clause(as_node(expressions),
                      PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS | PVC_INCLUDE_PLACEHOLDERS);
  for (Node* input : ListOf<Node>(inputs)) {
    const auto* aggregate = node_if<Aggref>(T_Aggref, input);
    if (aggregate == nullptr || aggregate->aggfnoid != F_COUNT_ ||
        aggregate->aggfilter != nullptr) {
      return false;
    }
  }
  return true;
}

}  // namespace

void add_count_path(PlannerInfo* root, RelOptInfo* input, RelOptInfo* output) {
  Path* scan = undivided_path(input->cheapest_total_path);
  if (auto* projection = node_if<ProjectionPath>(T_ProjectionPath, scan)) {
    scan = projection->subpath;
  }
  const ScanDraft* rows = draft_of(scan);
  const Query* query = root->parse;
  auto* having = reinterpret_cast<List*>(query->havingQual);
  if (rows == nullptr || rows->quals != NIL || scan->param_info != nullptr || !query->hasAggs ||
      query->groupClause != NIL || query->groupingSets != NIL || root->hasPseudoConstantQuals ||
      !reads_only_count(output->reltarget->exprs) || !reads_only_count(having)) {
    return;
  }
  ScanDraft* draft = copy_draft(*rows);
  draft->mode.counts = true;
  draft->mode.wants_first_rows = false;
  draft->quals = having;
  Path& path = make_draft_path(output, draft, nullptr)->path;
  path.parallel_safe &= scan->parallel_safe;
  path.rows = 1;
  path.total_cost = std::max(scan->startup_cost, scan->total_cost - scan->rows * cpu_tuple_cost);
  path.startup_cost = path.total_cost;
  output->pathlist = NIL;
  add_path(output, &path);
  add_parallel_paths(root, output);
}

}  // namespace xmlrox::pg::plan
