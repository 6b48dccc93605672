#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "graph/join_graph.hpp"
#include "graph/run_context.hpp"
#include "graph/vertex_state.hpp"

namespace xmlrox {

struct Fragment;

// An edge that is left once the summary has answered what it can.
struct RunEdge : Edge {
  bool is_executed = false;

  // It first connected its ends, so later reductions travel along it.
  bool is_in_tree = false;

  // For `from` and `to`: its version when the other end was last reduced by it.
  std::array<std::optional<std::uint32_t>, 2> applied_versions;
};

// For each part of a vertex's owner, the pres that its nodes may have there, if any.
using Windows = std::vector<std::optional<PreRange>>;

// Runs a join graph by semi-joins: each leaves a vertex with the nodes that have a partner across
// an edge, so nothing ever holds more than its own nodes. Any order gives the same answer.
//
// In the end a lone output holds exactly its answer. Several outputs hold supersets, which Tuples
// combines.
class GraphRun {
 public:
  // All three outlive the run.
  GraphRun(const JoinGraph& graph, std::span<const GraphOwner> owners, RunContext& context);

  // Before `bind`: what the caller knows of a vertex.
  void give(VertexId vertex, NodeTable nodes);
  void start_at_documents(VertexId vertex);
  void add_test(VertexId vertex, ValueTest test);
  void restrict_to(VertexId vertex, Windows windows);

  // Evaluates the constants and matches the graph against the path summaries.
  void bind();

  // After `bind`: the size of a lone output, when the summaries alone give it.
  std::optional<std::uint64_t> count_from_summary() const;

  // After `bind`: executes all edges, in the order that the context chooses, and all filters.
  void run();

  bool is_empty() const { return is_empty_; }
  NodeTable take(VertexId vertex);

  // The rest serves the optimizers.

  const JoinGraph& graph() const { return graph_; }
  RunContext& context() const { return context_; }
  const std::vector<RunEdge>& edges() const { return edges_; }
  const VertexState& state(VertexId vertex) const { return states_[vertex]; }

  // Of vertices that executed equalities connect, one stands for all, and only its edges pend.
  bool is_pending(EdgeId edge) const;
  std::size_t pending_edges_at(VertexId vertex) const;

  // For a vertex on a branch that only filters, the edge that leads towards the outputs.
  std::optional<EdgeId> way_out(VertexId vertex) const { return ways_out_[vertex]; }

  // Reduces the other end of a pending edge by `source`.
  void execute(EdgeId edge, VertexId source, std::optional<double> estimated_rows = {});

  // Reduces a vertex by all that the executed edges have found since.
  void refresh(VertexId vertex);

  // Keeps the nodes of `vertex` that another operator has selected, one Selection for each part.
  void materialize(VertexId vertex);
  void narrow(VertexId vertex, std::span<const Selection> selections);

 private:
  class Operation;

  const GraphOwner& owner_of(VertexId vertex) const {
    return owners_[graph_.vertices[vertex].owner];
  }

  // graph_binding.cpp
  bool finds_few(VertexId vertex, const ValueTest& test) const;
  void match_own_paths(VertexId vertex);
  void bind_condition(VertexId vertex, const ValueCondition& condition);
  void match_edges();
  bool is_free(VertexId vertex) const;
  bool is_tested_only_child(EdgeId edge) const;
  void merge_tested_twins();
  bool drop_leaf(VertexId vertex, EdgeId edge);
  bool collapse(VertexId vertex, EdgeId first, EdgeId second);
  void simplify();
  void open_extents(VertexId vertex);
  void find_ways_out();

  // graph_twigs.cpp
  void join_twigs();
  void join_twig(const Fragment& fragment);

  // graph_run.cpp
  void reduce_all();
  void execute_as_written();
  void pull(VertexId vertex, std::optional<EdgeId> via, bool is_final);
  bool is_ready_for_filters(VertexId vertex, std::optional<EdgeId> via) const;
  void apply_filters(VertexId vertex);
  void filter(VertexId vertex, Callback<std::string()> text,
              Callback<Selection(const NodeSet&)> select);
  void filter_while_reading(VertexId vertex, double stretch_nodes);
  void reduce(EdgeId edge, VertexId source, std::optional<double> estimated_rows);
  const char* reduce_by_structure(const Edge& edge);
  void notice_emptiness(VertexId vertex);

  const JoinGraph& graph_;
  std::span<const GraphOwner> owners_;
  RunContext& context_;
  std::vector<VertexState> states_;
  std::vector<RunEdge> edges_;
  std::vector<std::optional<EdgeId>> ways_out_;
  std::vector<VertexId> components_;       // by edges in the tree
  std::vector<VertexId> representatives_;  // by executed equalities
  std::optional<std::pair<VertexId, Windows>> window_;
  std::optional<VertexId> documents_;
  std::optional<VertexId> last_reduced_;
  std::size_t outputs_ = 0;
  bool is_empty_ = false;
};

}  // namespace xmlrox
