// The run-time optimizer: Algorithm 1 of the ROX paper. It weighs the joins by sampling them, runs
// the best chain, and samples again from what that has left.
#pragma once

#include "graph/graph_run.hpp"

namespace xmlrox {

void run_rox(GraphRun& run);

// For comparison: always the lightest single join, with no chain sampling.
void run_rox_greedily(GraphRun& run);

}  // namespace xmlrox
