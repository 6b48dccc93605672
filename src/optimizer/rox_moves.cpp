#include "optimizer/rox_moves.hpp"

#include <algorithm>
#include <numeric>

#include "graph/costs.hpp"
#include "graph/value_edge.hpp"

namespace xmlrox {
namespace {

// Assumes independence, which sampling does not.
double guessed_rows(const GraphRun& run, const Edge& edge) {
  const VertexState& from = run.state(edge.from);
  const VertexState& to = run.state(edge.to);
  if (edge.comparison) {
    return edge.is_equality() ? std::min(from.size, to.size) : to.size;
  }
  if (edge.relation.direction == Relation::Direction::Up) {
    return std::min(from.size, to.total) * to.size / std::max(to.total, 1.0);
  }
  return edge.relation.is_down() || edge.relation.is_sibling() ? to.size * from.share() : to.size;
}

Move guessed_move(const GraphRun& run, EdgeId id, VertexId source) {
  const Edge edge = run.edges()[id].seen_from(source);
  const double rows = guessed_rows(run, edge);
  return {id, source, rows,
          source_weight(run, edge) + join_weight(run, edge, run.state(source).size, rows),
          rows / std::max(run.state(edge.to).size, 1.0)};
}

std::vector<std::size_t> pending_edge_counts(const GraphRun& run) {
  std::vector<std::size_t> counts(run.graph().vertices.size());
  for (EdgeId id = 0; id < run.edges().size(); ++id) {
    if (run.is_pending(id)) {
      ++counts[run.edges()[id].from];
      ++counts[run.edges()[id].to];
    }
  }
  return counts;
}

std::vector<double> work_at_vertices(const GraphRun& run) {
  std::vector<double> work(run.graph().vertices.size());
  for (EdgeId id = 0; id < run.edges().size(); ++id) {
    const Edge& edge = run.edges()[id];
    for (const VertexId end : {edge.from, edge.to}) {
      const double row_cost = edge.comparison ? cost::kValue : cost::kMerge;
      work[end] += run.is_pending(id) ? run.state(end).size * row_cost : 0;
    }
  }
  for (VertexId vertex = 0; vertex < work.size(); ++vertex) {
    if (const VertexState& state = run.state(vertex); work[vertex] > 0) {
      work[vertex] +=
          state.materializing_cost() + (state.has_pending_filters ? state.size * cost::kFilter : 0);
    }
  }
  return work;
}

// For each vertex of a branch, the work at it and beyond it.
std::vector<double> work_in_branches(const GraphRun& run) {
  const std::vector<double> own = work_at_vertices(run);
  std::vector<double> sums(own.size());
  for (VertexId tip = 0; tip < own.size(); ++tip) {
    for (VertexId vertex = tip; const auto way_out = run.way_out(vertex);) {
      sums[vertex] += own[tip];
      vertex = run.edges()[*way_out].other(vertex);
    }
  }
  return sums;
}

bool pays_to_go_outwards(const GraphRun& run, const Edge& edge, double work_beyond) {
  const VertexState& inner = run.state(edge.from);
  const double kept = guessed_rows(run, edge) / std::max(run.state(edge.to).size, 1.0);
  const double extra = inner.size * (edge.comparison ? cost::kKeyProbe : cost::kProbe);
  return run.context().settings.uses_cost_thresholds
             ? (1 - kept) * work_beyond > 2 * extra + cost::kOperator
             : kept < 0.5;
}

}  // namespace

std::vector<Move> possible_moves(const GraphRun& run) {
  const std::vector<std::size_t> pending = pending_edge_counts(run);
  const std::vector<double> work = work_in_branches(run);
  std::vector<Move> moves;
  for (EdgeId id = 0; id < run.edges().size(); ++id) {
    const Edge& edge = run.edges()[id];
    if (!run.is_pending(id)) {
      continue;
    }
    const VertexId outer = run.way_out(edge.from) == id ? edge.from : edge.to;
    const VertexId inner = edge.other(outer);
    const bool is_branch = run.way_out(outer) == id;
    const bool goes_outwards =
        !is_branch || pays_to_go_outwards(run, edge.seen_from(inner), work[outer]);
    if (goes_outwards) {
      moves.push_back(guessed_move(run, id, inner));
    }
    if (!is_branch || (pending[outer] == 1 && !goes_outwards)) {
      moves.push_back(guessed_move(run, id, outer));
    }
  }
  return moves;
}

double source_weight(const GraphRun& run, const Edge& edge) {
  const VertexState& from = run.state(edge.from);
  if (edge.is_equality() && offers_indexed_keys(from)) {
    return from.size * cost::kScan;
  }
  return from.materializing_cost() +
         (edge.comparison && from.keys.empty() ? from.size * cost::kValue : 0);
}

double join_weight(const GraphRun& run, const Edge& edge, double source_rows, double rows) {
  const VertexState& to = run.state(edge.to);
  const double carrying = cost::kOperator + rows * cost::kMerge;
  if (edge.comparison) {
    return carrying + (edge.is_equality() ? equality_cost(source_rows, to, rows)
                                          : to.materializing_cost() + to.size * cost::kValue);
  }
  const double probing = source_rows * cost::kProbe;
  const double in_memory =
      to.materializing_cost() + std::min(probing, (source_rows + to.size) * cost::kMerge);
  if (!to.is_lazy()) {
    return carrying + in_memory;
  }
  const double reached = rows * to.total / std::max(to.size, 1.0);
  const double on_storage = probing + cost::blocks_for(source_rows, to.total) +
                            reached * (to.tests.empty() ? cost::kScan : cost::kValue);
  return carrying + std::min(in_memory, on_storage);
}

double remaining_work(const GraphRun& run) {
  const std::vector<double> work = work_at_vertices(run);
  return std::accumulate(work.begin(), work.end(), 0.0);
}

}  // namespace xmlrox
