#pragma once

#include <optional>
#include <unordered_set>

#include "engine/plans.hpp"
#include "eval/accelerator.hpp"
#include "flwor/flwor_accelerator.hpp"
#include "graph/path_run.hpp"

namespace xmlrox {

// Runs the paths that the plain evaluator meets as join graphs, where walking would take longer.
class GraphAccelerator final : public PathAccelerator {
 public:
  // Both outlive it.
  GraphAccelerator(const Plans& plans, RunContext& context) : plans_(plans), context_(context) {}

  bool is_interested(const Expr& expr) override { return plans_.find(expr) != nullptr; }
  std::optional<Sequence> evaluate(const Expr& expr, const Focus& focus,
                                   Evaluator& evaluator) override;
  std::optional<std::uint64_t> count(const Expr& expr, const Focus& focus,
                                     Evaluator& evaluator) override;
  std::optional<bool> exists(const Expr& expr, const Focus& focus, Evaluator& evaluator) override;
  bool run_clauses(const Expr& /*expr*/, std::size_t /*clause*/, const Focus& /*focus*/,
                   Evaluator& /*evaluator*/, Resume /*resume*/) override {
    return false;
  }

  // Runs `fast` unless `expr` has failed so before. False when the plain evaluator must do it.
  bool attempt_once(const Expr& expr, Callback<void()> fast);

 private:
  struct Outcome {
    Sequence items;  // left empty when only the count is wanted and a graph has given it
    std::uint64_t count = 0;
  };

  std::optional<Outcome> run(const Expr& expr, const Focus& focus, Evaluator& evaluator,
                             bool wants_count_only);
  bool is_worth_a_graph(const PlannedPath& path, const Sequence& contexts) const;

  const Plans& plans_;
  RunContext& context_;
  std::unordered_set<const Expr*> declined_;
};

// An evaluator offers its work to `loops`, which passes on to `graphs` what it leaves.
struct Accelerators {
  Accelerators(const Plans& plans, RunContext& context)
      : graphs(plans, context), loops(plans.loops(), context, graphs) {}

  GraphAccelerator graphs;
  FlworAccelerator loops;
};

}  // namespace xmlrox
