#pragma once

#include <optional>
#include <vector>

#include "base/callback.hpp"
#include "graph/join_graph.hpp"
#include "join/value_index.hpp"

namespace xmlrox {

inline constexpr double kStretchNodes = 32768;

// A vertex while its graph runs: extents that are not yet read, and then the nodes that are left.
// Each vector has an entry for each part of its owner.
class VertexState {
 public:
  // Works out `size`, with the help of the value index.
  void estimate();

  // Reads the nodes that pass the tests, if that is still to do. Returns the method, or null.
  const char* materialize(JoinContext& context);

  // Of a lazy vertex: reads the nodes that pass the tests and then `sieve`. A large extent is read
  // `stretch_nodes` at a time, so that it stays in the processor's cache and never spills.
  const char* read(JoinContext& context, Callback<NodeSet(NodeSet)> sieve, double stretch_nodes);

  // Takes nodes that a join found in the extents, and applies the tests to them.
  void assign(NodeTable found, std::vector<Keys> found_keys = {});

  void keep(std::size_t part, const Selection& selection);
  const std::vector<Keys>& all_keys();

  bool is_lazy() const { return !nodes.has_value(); }
  NodeTable& table() { return nodes.value(); }
  const NodeTable& table() const { return nodes.value(); }

  // Of the nodes that its neighbours could be joined to, those that are left.
  double share() const { return window_share * size / std::max(total, 1.0); }

  // In nanoseconds.
  double materializing_cost() const;

  // At most about `count` of its nodes, and an estimate of all, without materializing.
  std::pair<NodeTable, double> sample(std::size_t count, std::uint32_t seed) const;

  // Of nodes found in the extents, those that pass the tests.
  NodeSet tested(NodeSet found, std::size_t passed_test = SIZE_MAX) const;

  std::vector<PathSet> paths;
  std::vector<PathSet> given_paths;  // of the nodes that it began with, if any
  std::vector<Extent> extents;
  std::optional<NodeTable> nodes;
  std::vector<Keys> keys;        // of `nodes`, once a value join has needed them
  std::vector<ValueTest> tests;  // still to apply
  std::vector<const ValueCondition*> unindexed_conditions;
  double total = 0;         // the size of the extents
  double size = 0;          // exact once materialized
  double window_share = 1;  // what a window leaves of the extents
  bool is_size_guessed = false;
  bool has_pending_filters = false;
  bool is_dropped = false;  // the summary has answered for it
  std::uint32_t version = 0;

 private:
  // For each part, the test to look up, if one beats scanning.
  struct IndexChoice {
    std::size_t test;
    double cost;
    double nodes;
  };

  std::vector<std::optional<IndexChoice>> index_choices_;
};

}  // namespace xmlrox
