#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "estimate/text_costs.hpp"
#include "parallel/cost_model.hpp"
#include "parallel/points.hpp"

namespace xmlrox {

// Where in a path its time goes. The largest segment stands for the collection.
class PathProfile {
 public:
  // The collection has a segment. Both outlive it.
  PathProfile(const GraphPlan& path, const Collection& collection);

  std::size_t steps() const { return steps_.size(); }
  Point point(std::size_t step) const { return {path_, step}; }

  // These are shares of the path's time.
  double prefix_share(std::size_t step) const;  // what each slice at this point does again
  double branch_share(std::size_t step, const Expr& condition) const;

  // The nodes that a branch passes on.
  double branch_nodes(std::size_t step, const Expr& condition) const;

  // Into how many slices the collection can be cut for all these points at once.
  double units(std::span<const Point> points) const;

  double cost() const { return steps_.front().cost; }  // in visits for each document
  double result_size() const { return mean_subtree_size(summary_, steps_.back().paths); }

 private:
  double nodes_per_document(const PathSet& paths) const;

  const GraphPlan& path_;
  const Summary& summary_;
  CostModel model_;
  std::vector<StepCost> steps_;
  double scale_ = 0;  // from the segment to the collection
};

}  // namespace xmlrox
