#pragma once

#include <vector>

#include "base/plan_note.hpp"
#include "pg/compat.hpp"

namespace xmlrox::pg::plan {

// An indented line for each note in the text format, nested "Steps" in the others. Times are left
// out under TIMING OFF.
void explain_notes(const std::vector<PlanNote>& notes, ExplainState* output);

}  // namespace xmlrox::pg::plan
