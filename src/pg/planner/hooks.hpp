// The planner's code is written as the server's is: it allocates with palloc and holds nothing with
// a destructor, so errors may jump through it. It enters the core through call_cpp only.
#pragma once

namespace xmlrox::pg::plan {

void install_planner_hooks();

}  // namespace xmlrox::pg::plan
