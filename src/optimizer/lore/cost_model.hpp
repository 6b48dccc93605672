// The plans of the compile-time optimizers, and what the statistics say that they cost. The terms
// are those of McHugh and Widom, "Optimizing Branching Path Expressions": a step is an edge.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "graph/graph_run.hpp"

namespace xmlrox::lore {

enum class Access : std::uint8_t {
  Extent,    // reads the step's own nodes, so it needs nothing bound
  Forward,   // from the bound source, as written
  Backward,  // from the bound destination
};

enum class Join : std::uint8_t {
  NestedLoop,  // probes the other end where it is stored
  Merge,       // reads both ends first; only with Extent
};

struct Step {
  EdgeId edge;
  Access access;
  Join join;

  // What it comes to at its place in a plan.
  EdgeId executed_edge = 0;
  std::optional<VertexId> source = {};  // nothing when earlier equalities imply it
  double rows = 0;
};

// The facts of a bound graph, before any of it has run.
class CostModel {
 public:
  explicit CostModel(const GraphRun& run);

  const GraphRun& run() const { return run_; }
  const Edge& edge(EdgeId id) const { return run_.edges()[id]; }
  std::vector<EdgeId> all_steps() const;
  std::vector<EdgeId> steps_by_size() const;
  double extent_size(EdgeId id) const { return run_.state(edge(id).to).size; }
  std::span<const EdgeId> edges_at(VertexId vertex) const { return edges_at_[vertex]; }

  // The structural step that leads to a vertex. Without one it is a "name", bound from the start.
  std::optional<EdgeId> step_to(VertexId vertex) const { return steps_to_[vertex]; }

  // The share of the other end that has a partner among `share` of the source's nodes.
  double share_reached(EdgeId id, VertexId source, double share) const;

 private:
  struct Reach {
    double share;   // of the target, from all of the source
    double fanout;  // sources for each such target
  };

  const GraphRun& run_;
  std::vector<std::array<Reach, 2>> reaches_;
  std::vector<std::vector<EdgeId>> edges_at_;
  std::vector<std::optional<EdgeId>> steps_to_;
};

// Some steps in order. It plays through what GraphRun would do for them, with sizes for node sets.
class Plan {
 public:
  explicit Plan(const CostModel& model);

  const CostModel& model() const { return *model_; }
  const std::vector<Step>& steps() const { return steps_; }
  bool is_complete() const { return steps_.size() == model_->run().edges().size(); }

  // In nanoseconds. It never falls as steps are added, and in the end includes the last reductions.
  double cost() const { return cost_; }

  bool allows(EdgeId edge, Access access) const;

  // The valid ways to take a step next, without those that come to the same.
  std::vector<Step> ways_to_take(EdgeId edge) const;

  Plan with(Step step) const;

  // The paper's OptimalAccessMethod and OptimalJoin, and its OptimalJoin alone.
  Plan with_best(EdgeId edge, std::optional<Join> join = {}) const;
  Plan with_best_join(EdgeId edge, Access access) const;

 private:
  struct VertexSize {
    double share;  // of its extents
    VertexId component;
    VertexId representative;
    bool is_bound;
    bool is_read;
    bool has_keys;
    bool has_filters;
  };

  struct EdgeUse {
    bool is_executed = false;
    bool is_in_tree = false;
    std::array<std::optional<double>, 2> left_at;  // the share that it left of `from`, and of `to`
  };

  double rows(VertexId vertex) const;
  void execute(Step& step);
  void finish();
  void read(VertexId vertex);
  void pull(VertexId vertex, std::optional<EdgeId> via, bool is_final);
  double share_sent(EdgeId id, VertexId source) const;
  void reduce(EdgeId id, VertexId source);
  double structural_cost(const Edge& edge, double reached);
  double value_cost(const Edge& edge, double reached);

  const CostModel* model_;
  std::vector<Step> steps_;
  std::vector<VertexSize> vertices_;
  std::vector<EdgeUse> edges_;
  double cost_ = 0;
};

// Makes `best` the cheaper of the two.
void keep_cheaper(Plan candidate, std::optional<Plan>& best);

}  // namespace xmlrox::lore
