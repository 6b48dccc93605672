#pragma once

#include <optional>
#include <span>
#include <vector>

#include "graph/graph_run.hpp"
#include "join/pair_join.hpp"

namespace xmlrox {

// Combines the outputs of a finished run, a tuple at a time. It holds pair joins, which are linear
// in the nodes, and never the tuples.
class Tuples {
 public:
  struct Cell {
    const NodeSet& nodes;
    std::size_t position;
  };

  // `outputs` are all the graph's outputs. The run must outlive this.
  Tuples(const GraphRun& run, std::vector<VertexId> outputs);

  // True when tuples come sorted by their first output's row, then their second's, and so on.
  bool is_ordered() const { return is_ordered_; }

  bool next();

  // Instead of `next`.
  std::uint64_t count();

  // Of an output in the current tuple. Rows number a vertex's nodes through all its parts.
  std::uint32_t row(std::size_t output) const { return levels_[level_of_[output]].row; }
  Cell cell(std::size_t output) const { return cell_at(output, row(output)); }
  Cell cell_at(std::size_t output, std::uint32_t row) const;

  // The current value, if a value edge has already read it.
  std::optional<std::string_view> known_value(std::size_t output) const;

 private:
  // A chain of edges from an earlier level.
  struct Link {
    std::size_t level = 0;
    std::vector<Pairs> hops;
    bool is_ascending = true;
    Selection scratch;

    // Distinct; ascending if asked.
    std::span<const std::uint32_t> follow(std::uint32_t row, bool must_ascend);
  };

  struct Level {
    VertexId vertex = 0;
    std::vector<Link> links;
    Selection common;
    std::span<const std::uint32_t> candidates;
    std::uint32_t row = 0;
  };

  std::vector<std::vector<Edge>> chains_from(VertexId output) const;
  void add_level(std::size_t output);
  Pairs pair(const Edge& edge);
  const ValueColumn& values(VertexId vertex);
  void find_candidates(Level& level);
  std::uint64_t count_forest();

  const GraphRun& run_;
  std::vector<VertexId> outputs_;
  std::vector<std::size_t> level_of_;
  std::vector<Level> levels_;
  std::vector<std::optional<ValueColumn>> values_;
  bool is_ordered_ = true;
  bool has_started_ = false;
};

}  // namespace xmlrox
