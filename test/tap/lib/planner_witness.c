/* Another extension with the planner hooks that xmlrox uses. It reports each call. */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"

PG_MODULE_MAGIC;

static set_rel_pathlist_hook_type next_pathlist;
static join_search_hook_type next_join_search;
static create_upper_paths_hook_type next_upper_paths;

static void on_relation(PlannerInfo* root, RelOptInfo* rel, Index index, RangeTblEntry* entry) {
  elog(NOTICE, "relation %s", entry->eref->aliasname);
  if (next_pathlist != NULL) {
    next_pathlist(root, rel, index, entry);
  }
}

static RelOptInfo* on_join_search(PlannerInfo* root, int levels, List* rels) {
  elog(NOTICE, "join of %d", levels);
  return (next_join_search != NULL ? next_join_search : standard_join_search)(root, levels, rels);
}

static void on_upper_relation(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                              RelOptInfo* output, void* extra) {
  if (stage == UPPERREL_GROUP_AGG) {
    elog(NOTICE, "aggregate");
  }
  if (next_upper_paths != NULL) {
    next_upper_paths(root, stage, input, output, extra);
  }
}

PGDLLEXPORT void _PG_init(void);

void _PG_init(void) {
  next_pathlist = set_rel_pathlist_hook;
  set_rel_pathlist_hook = on_relation;
  next_join_search = join_search_hook;
  join_search_hook = on_join_search;
  next_upper_paths = create_upper_paths_hook;
  create_upper_paths_hook = on_upper_relation;
}
