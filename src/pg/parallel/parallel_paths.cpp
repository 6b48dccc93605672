#include "pg/parallel/parallel_paths.hpp"

#include "pg/parallel/parallel_settings.hpp"
#include "pg/parallel/rest_of_query.hpp"
#include "pg/parallel/scan_division.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
}

namespace xmlrox::pg::plan {
namespace {

Path* serial_scan_of(const RelOptInfo* rel) {
  for (Path* path : ListOf<Path>(rel->pathlist)) {
    if (draft_of(path) != nullptr && path->param_info == nullptr && path->parallel_safe) {
      return path;
    }
  }
  return nullptr;
}

// Its cost is that of the whole parallel run, in proportion to the serial path's.
Path* make_divided_path(Path* serial, const Division& division, bool is_collected) {
  ScanDraft* draft = copy_draft(*draft_of(serial));
  draft->mode.division = division;
  draft->mode.is_collected = is_collected;
  draft->undivided =
      &(new (palloc(sizeof(CustomPath))) CustomPath(*reinterpret_cast<CustomPath*>(serial)))->path;
  Path& path = make_draft_path(serial->parent, draft, nullptr)->path;
  path.parallel_aware = true;
  path.parallel_workers = static_cast<int>(division.workers);
  path.rows = serial->rows;
  path.total_cost = serial->total_cost *
                    std::min(1.0, division.parallel_time / std::max(division.serial_time, 1.0));
  path.startup_cost = std::min(serial->startup_cost, path.total_cost);
  return &path;
}

// One process returns every row, so the Gather keeps their order and has no tuples to pass.
// A projection above finds the `early` expressions among the scan's columns.
void add_collected_path(PlannerInfo* root, Path* serial, const Division& division, List* early) {
  Path* scan = make_divided_path(serial, division, true);
  scan->pathtarget = copy_pathtarget(scan->pathtarget);
  add_new_columns_to_pathtarget(scan->pathtarget, early);
  Path& gather =
      create_gather_path(root, serial->parent, scan, serial->pathtarget, nullptr, &scan->rows)
          ->path;
  gather.pathkeys = serial->pathkeys;
  gather.total_cost = scan->total_cost;
  gather.startup_cost = std::min(scan->startup_cost + parallel_setup_cost, scan->total_cost);
  add_path(serial->parent, &gather);
}

// The server adds the cost of starting the workers itself.
void add_unordered_path(Path* serial, const Division& division) {
  Path* scan = make_divided_path(serial, division, false);
  const double processes = division.workers + (parallel_leader_participation ? 1 : 0);
  scan->rows = clamp_row_est(scan->rows / processes);
  scan->total_cost = std::max(scan->total_cost - parallel_setup_cost,
                              std::min(scan->total_cost, serial->total_cost / processes));
  scan->startup_cost = std::min(scan->startup_cost, scan->total_cost);
  add_partial_path(serial->parent, scan);
}

}  // namespace

void add_parallel_paths(PlannerInfo* root, RelOptInfo* rel) {
  const Strategy wanted = wanted_strategy();
  Path* serial = rel->consider_parallel && wanted != Strategy::None ? serial_scan_of(rel) : nullptr;
  if (serial == nullptr || current_settings().optimizer == Optimizer::Off ||
      (wanted == Strategy::Auto && draft_of(serial)->mode.wants_first_rows)) {
    return;
  }
  const ScanDraft& draft = *draft_of(serial);
  const bool is_all_of_from = bms_equal(rel->relids, root->all_baserels);
  List* early = is_all_of_from ? early_select_list(root) : nullptr;
  QualCost early_cost;
  cost_qual_eval(&early_cost, early, root);
  const std::optional<Division> collected =
      divide_scan(root, draft, {serial->rows, true, early_cost.per_tuple});
  const std::optional<Division> unordered =
      draft.mode.counts || may_show_row_order(root)
          ? std::nullopt
          : divide_scan(root, draft,
                        {serial->rows, false, is_all_of_from ? select_list_cost(root) : 0});
  if (!collected && !unordered) {
    return;
  }
  // The division knows more of what the rows cost, such as their serialization.
  rel->pathlist = list_delete_ptr(rel->pathlist, serial);
  const double serial_time = collected ? collected->serial_time : unordered->serial_time;
  serial->total_cost = std::max(serial->total_cost, cost_of_time(serial_time));
  if (collected) {
    add_collected_path(root, serial, *collected, early);
  }
  if (unordered) {
    add_unordered_path(serial, *unordered);
  }
  if (wanted == Strategy::Auto || !collected) {
    add_path(rel, serial);
  }
}

Path* undivided_path(Path* path) {
  Path* below = path;
  while (IsA(below, GatherPath) || IsA(below, ProjectionPath)) {
    below = IsA(below, GatherPath) ? reinterpret_cast<GatherPath*>(below)->subpath
                                   : reinterpret_cast<ProjectionPath*>(below)->subpath;
  }
  const ScanDraft* draft = draft_of(below);
  return draft != nullptr && draft->undivided != nullptr ? draft->undivided : path;
}

}  // namespace xmlrox::pg::plan
