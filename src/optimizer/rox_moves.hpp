// The joins that may run next, and what they weigh before any sampling.
#pragma once

#include <algorithm>
#include <vector>

#include "graph/graph_run.hpp"

namespace xmlrox {

// One direction of a pending edge.
struct Move {
  EdgeId edge;
  VertexId source;
  double rows;    // that it leaves at the target
  double weight;  // in nanoseconds: the operator, and carrying those rows on
  double kept;    // the share of the target that those rows are

  // A join that removes little may as well wait, since its input may still shrink.
  double rank() const { return weight / (1.25 - std::min(kept, 1.0)); }
};

// Never empty while an edge is pending. A branch that only filters must run inwards at some time,
// so it is offered outwards only when that saves more reading than it costs.
std::vector<Move> possible_moves(const GraphRun& run);

// Of reading the source of a move, and of the join itself, given the rows on each side.
double source_weight(const GraphRun& run, const Edge& edge);
double join_weight(const GraphRun& run, const Edge& edge, double source_rows, double rows);

// In nanoseconds, if nothing more were reduced.
double remaining_work(const GraphRun& run);

}  // namespace xmlrox
