#include "pg/planner/draft.hpp"

#include "pg/planner/scan_plan.hpp"

extern "C" {
#include "optimizer/paths.h"
}

namespace xmlrox::pg::plan {
namespace {

constexpr CustomPathMethods kDraftPathMethods = {"XmlRox", plan_draft_path, nullptr};

}  // namespace

int ScanDraft::member_of(const Var& column) const {
  const auto* found = std::ranges::find_if(calls, [&](const DraftCall& call) {
    return static_cast<int>(call.rel->relid) == column.varno;
  });
  return found == calls.end() ? kNone : static_cast<int>(found - calls.begin());
}

bool ScanDraft::has_filter(Field field) const {
  return std::ranges::any_of(calls, [&](const DraftCall& call) {
    return call.filters.at(filter_index(field)) != nullptr;
  });
}

ScanDraft* copy_draft(const ScanDraft& draft) {
  auto* copy = new (palloc(sizeof(ScanDraft))) ScanDraft(draft);
  copy->calls = {};
  for (const DraftCall& call : draft.calls) {
    copy->calls.push_back(call);
  }
  copy->tests = list_copy(draft.tests);
  copy->quals = list_copy(draft.quals);
  return copy;
}

CustomPath* make_draft_path(RelOptInfo* rel, ScanDraft* draft, ParamPathInfo* parameters) {
  draft->outputs = rel->reltarget->exprs;
  CustomPath* custom = makeNode(CustomPath);
  custom->path.pathtype = T_CustomScan;
  custom->path.parent = rel;
  custom->path.pathtarget = rel->reltarget;
  custom->path.param_info = parameters;
  custom->path.parallel_safe = rel->consider_parallel;
  custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  custom->custom_private = lappend(NIL, draft);
  custom->methods = &kDraftPathMethods;
  return custom;
}

const ScanDraft* draft_of(Path* path) {
  const auto* custom = node_if<CustomPath>(T_CustomPath, path);
  return custom != nullptr && custom->methods == &kDraftPathMethods
             ? static_cast<const ScanDraft*>(linitial(custom->custom_private))
             : nullptr;
}

bool may_stop_early(const PlannerInfo* root, const Path& path) {
  const Query* query = root->parse;
  return root->tuple_fraction > 0 && !query->hasAggs && query->groupClause == NIL &&
         pathkeys_contained_in(root->query_pathkeys, path.pathkeys);
}

}  // namespace xmlrox::pg::plan
