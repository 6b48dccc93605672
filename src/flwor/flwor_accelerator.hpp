#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "eval/accelerator.hpp"
#include "flwor/flwor_plans.hpp"
#include "flwor/lasting_index.hpp"
#include "flwor/path_columns.hpp"

namespace xmlrox {

// Speeds up the loops of one run of a query, and passes all other paths on.
class FlworAccelerator final : public PathAccelerator {
 public:
  // All must outlive it.
  FlworAccelerator(const FlworPlans& plans, RunContext& context, PathAccelerator& paths)
      : plans_(plans), context_(context), paths_(paths), columns_(context) {}

  bool is_interested(const Expr& expr) override;
  std::optional<Sequence> evaluate(const Expr& expr, const Focus& focus,
                                   Evaluator& evaluator) override;
  std::optional<std::uint64_t> count(const Expr& expr, const Focus& focus,
                                     Evaluator& evaluator) override;
  std::optional<bool> exists(const Expr& expr, const Focus& focus, Evaluator& evaluator) override;
  bool run_clauses(const Expr& expr, std::size_t clause, const Focus& focus, Evaluator& evaluator,
                   Resume resume) override;

 private:
  // What a run knows of one expression or clause.
  struct State {
    const FlworPlans::Plan* plan = nullptr;
    LastingIndex index;
    PathColumns::Steps steps;
    bool is_passed_on = false;
    bool is_graph_hopeless = false;
    bool was_counted = false;
  };

  // The first steps of a path from one node, and whether they are all its steps.
  struct Walked {
    PathColumns::Stretch stretch;
    bool is_whole;
  };

  State& state_of(const Expr& expr);
  State& state_of(const Expr& flwor, std::size_t clause);

  std::optional<Walked> look_up(const Expr& path, State& state, const Focus& focus,
                                Evaluator& evaluator);
  std::optional<LastingIndex::Found> probe(State& state, const Focus& focus, Evaluator& evaluator);
  std::unique_ptr<LoopGraphRun> run_graph(State& state, const Focus& focus, Evaluator& evaluator,
                                          bool wants_count_only);
  std::optional<std::uint64_t> count_tuples(const Expr& flwor, const Focus& focus,
                                            Evaluator& evaluator);
  bool run_for(const Expr& flwor, std::size_t clause, const Focus& focus, Evaluator& evaluator,
               Resume resume);

  const FlworPlans& plans_;
  RunContext& context_;
  PathAccelerator& paths_;
  PathColumns columns_;
  std::vector<std::unique_ptr<State>> states_;  // by Expr::id
};

}  // namespace xmlrox
