// Cardinality, selectivity and sequential cost as Bordawekar et al. define them, in node visits.
// Their fanouts are those of pairs of names; these come from whole paths in the summary.
#pragma once

#include <span>
#include <vector>

#include "join/path_set.hpp"
#include "syntax/ast.hpp"

namespace xmlrox {

// For one node that it is evaluated on.
struct PredicateCost {
  double selectivity = 1;
  double cost = 0;
};

struct StepCost {
  PathSet paths;
  double fanout = 0;  // its nodes for each node of the step before
  PredicateCost predicates;
  double cardinality = 0;  // Equation 7, for each context of the path
  double cost = 0;         // Equation 8: this step and the rest, for each node of the step before
};

class CostModel {
 public:
  // `child_cost` is the paper's C_step, to pass one child.
  CostModel(const Summary& summary, double child_cost)
      : summary_(summary), child_cost_(child_cost) {}

  std::vector<StepCost> annotate(std::span<const Expr* const> steps, const PathSet& contexts) const;
  PredicateCost predicate(const Expr& expr, const PathSet& contexts) const;

 private:
  PredicateCost operand(const Expr& expr, const PathSet& contexts, bool reads_value) const;
  double per_node(double total, const PathSet& paths) const;
  double child_elements(const PathSet& paths) const;

  const Summary& summary_;
  double child_cost_;
};

}  // namespace xmlrox
