// Join graph isolation: for clauses and their conditions as one graph, and a tail that restores the
// order of their tuples.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "eval/flwor.hpp"
#include "flwor/conditions.hpp"
#include "graph/join_graph.hpp"
#include "graph/run_context.hpp"

namespace xmlrox {

struct LoopGraph {
  // Nodes that the evaluator gives. The vertices reached from them have the start's index as owner.
  struct Start {
    const Expr* expr;
    VertexId vertex;
    bool is_input;  // a for clause takes them as they come, where a step would sort them
  };

  JoinGraph graph;
  std::vector<Start> starts;
  std::vector<Slot> variables;
  std::vector<VertexId> outputs;  // one for each variable
  Takeover takeover;
};

// Takes as many for clauses from `clause` on as edges connect. Nothing if that is one clause with
// no condition.
std::optional<LoopGraph> plan_loop_graph(const Expr& flwor, std::size_t clause);

// "for $a, $b".
std::string describe_variables(const LoopGraph& plan);

class LoopGraphRun {
 public:
  // Null when the clauses must run as written. `is_hopeless` then says not to try again.
  static std::unique_ptr<LoopGraphRun> start(const LoopGraph& plan, Evaluator& evaluator,
                                             const Focus& focus, RunContext& context,
                                             bool wants_count_only, bool& is_hopeless);
  virtual ~LoopGraphRun() = default;

  // Only one of these may be called.
  virtual std::uint64_t count() = 0;
  virtual bool for_each(TupleVisitor visit) = 0;
};

}  // namespace xmlrox
