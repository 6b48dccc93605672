// Cut-off sampled execution of the joins. It reads a number of blocks that depends on the sample
// and not on the data, and changes nothing in the run.
#pragma once

#include <optional>

#include "graph/graph_run.hpp"

namespace xmlrox {

// Some of the nodes that a join leaves at a vertex, or only their keys.
struct Sample {
  std::optional<NodeTable> nodes;
  std::optional<Keys> keys;
  double rows = 0;  // an estimate of all of them

  std::size_t size() const { return nodes ? total_size(*nodes) : keys.value().size(); }
};

class Sampler {
 public:
  explicit Sampler(const GraphRun& run) : run_(run), size_(run.context().settings.sample_size) {}

  // In nanoseconds, for `draw` and `follow`. Nothing for an edge that has no cheap sampling.
  std::optional<double> cost_of(const Edge& edge) const;

  // A sample of the source of `edge`, in the form that the edge needs.
  Sample draw(const Edge& edge) const;

  // What `edge` leads to from `sample`: about `cutoff` nodes at most, from all over the input.
  Sample follow(const Sample& sample, const Edge& edge, std::size_t cutoff) const;

 private:
  bool needs_nodes(VertexId vertex) const;
  Sample follow_structure(const Sample& sample, const Edge& edge, std::size_t cutoff) const;
  Sample follow_equality(const Sample& sample, const Edge& edge, std::size_t cutoff) const;

  const GraphRun& run_;
  std::size_t size_;
};

}  // namespace xmlrox
