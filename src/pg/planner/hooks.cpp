#include "pg/planner/hooks.hpp"

#include "pg/planner/column_statistics.hpp"
#include "pg/planner/node_index_path.hpp"
#include "pg/planner/null_nodes.hpp"
#include "pg/planner/paths.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "optimizer/geqo.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
}

namespace xmlrox::pg::plan {
namespace {

set_rel_pathlist_hook_type previous_pathlist_hook = nullptr;
set_join_pathlist_hook_type previous_join_pathlist_hook = nullptr;
join_search_hook_type previous_join_search_hook = nullptr;
create_upper_paths_hook_type previous_upper_paths_hook = nullptr;
get_relation_stats_hook_type previous_statistics_hook = nullptr;

bool on_column_statistics(PlannerInfo* root, RangeTblEntry* entry, AttrNumber column,
                          VariableStatData* data) {
  return supply_column_statistics(root, entry, column, *data) ||
         (previous_statistics_hook != nullptr &&
          previous_statistics_hook(root, entry, column, data));
}

void on_base_relation(PlannerInfo* root, RelOptInfo* rel, Index index, RangeTblEntry* entry) {
  if (entry->rtekind == RTE_FUNCTION) {
    check_calls_on_null_node(root, rel);
    add_scan_paths(root, rel);
  }
  if (previous_pathlist_hook != nullptr) {
    previous_pathlist_hook(root, rel, index, entry);
  }
}

void on_join_relation(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner,
                      JoinType type, JoinPathExtraData* extra) {
  if (join_takeover_enabled()) {
    add_indexed_join_paths(root, join, outer, inner, type, extra);
  }
  if (previous_join_pathlist_hook != nullptr) {
    previous_join_pathlist_hook(root, join, outer, inner, type, extra);
  }
}

RelOptInfo* on_join_search(PlannerInfo* root, int levels, List* rels) {
  if (join_takeover_enabled()) {
    rels = take_over_joins(root, rels);
    root->initial_rels = rels;
    levels = list_length(rels);
    if (levels == 1) {
      return linitial_node(RelOptInfo, rels);
    }
  }
  if (previous_join_search_hook != nullptr) {
    return previous_join_search_hook(root, levels, rels);
  }
  return enable_geqo && levels >= geqo_threshold ? geqo(root, levels, rels)
                                                 : standard_join_search(root, levels, rels);
}

void on_upper_relation(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                       RelOptInfo* output, void* extra) {
  if (stage == UPPERREL_GROUP_AGG) {
    add_count_path(root, input, output);
  }
  if (previous_upper_paths_hook != nullptr) {
    previous_upper_paths_hook(root, stage, input, output, extra);
  }
}

}  // namespace

void install_planner_hooks() {
  previous_statistics_hook = std::exchange(get_relation_stats_hook, on_column_statistics);
  previous_pathlist_hook = std::exchange(set_rel_pathlist_hook, on_base_relation);
  previous_join_pathlist_hook = std::exchange(set_join_pathlist_hook, on_join_relation);
  previous_join_search_hook = std::exchange(join_search_hook, on_join_search);
  previous_upper_paths_hook = std::exchange(create_upper_paths_hook, on_upper_relation);
}

}  // namespace xmlrox::pg::plan
