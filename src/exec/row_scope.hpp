#pragma once

#include "exec/executor.hpp"

namespace xmlrox {

// Evaluates the expressions of a graph with the variables of one row.
class RowScope final : public GraphExpressions {
 public:
  // `batch` must outlive it.
  RowScope(Executor& executor, Batch& batch, std::size_t row)
      : executor_(executor), row_(batch, row) {}

  const Module& module() const override { return executor_.module(); }
  Sequence constant(const Expr& expr) override;
  bool holds_for(const Expr& filter, const Item& node) override;
  Selection select(const Expr& filter, const NodeSet& nodes) override;
  Selection select(const ValueCondition& condition, const NodeSet& nodes) override;
  NodeSet keep_positions(const Stage& stage, NodeSet nodes, const Pairs& groups) override;

 private:
  // Calls `select` with each batch of the nodes.
  Selection select_in_batches(const Plan& test, const NodeSet& nodes,
                              Callback<Selection(const Column&, std::size_t)> select);

  Executor& executor_;
  Batch row_;
};

}  // namespace xmlrox
