// Orders a graph from statistics alone, before any of it runs, as the Lore system does.
#pragma once

#include "graph/graph_run.hpp"

namespace xmlrox {

bool orders_at_compile_time(Optimizer optimizer);

// By the optimizer and the post-optimization that the run's settings name.
void run_compile_time_order(GraphRun& run);

// For a bound graph that has edges: the plan that `run_compile_time_order` would execute.
PlanNote describe_compile_time_order(const GraphRun& run);

}  // namespace xmlrox
