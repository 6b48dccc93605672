#pragma once

#include "pg/planner/draft.hpp"

namespace xmlrox::pg::plan {

// The rows of a join, before the quals that relate its calls.
double estimate_joined_rows(PlannerInfo* root, const ScanDraft& draft);

// Sets a path's rows and costs. `rows` are those without parameters.
void cost_draft_path(PlannerInfo* root, Path& path, double rows);

}  // namespace xmlrox::pg::plan
