// Paths that a loop takes from one node after another, as in `$person/name/text()`. Once that has
// happened often, the path is run a single time from all the nodes that share the node's summary
// path. Those never nest, so each owns one stretch of the results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>

#include "graph/path_plan.hpp"
#include "graph/run_context.hpp"
#include "join/node_set.hpp"

namespace xmlrox {

class PathColumns {
 public:
  // Valid until the next call.
  struct Stretch {
    const NodeSet* nodes;
    std::size_t begin;
    std::size_t end;
  };

  struct Column;

  // The first steps of one Path.
  struct Steps {
    const Expr* path = nullptr;
    std::size_t count = 0;
    std::optional<PathPlan> plan;
    Column* last_used = nullptr;
  };

  // Those that depend on nothing but their start, and stay inside it.
  static Steps steps_of(const Expr& path);

  explicit PathColumns(RunContext& context);
  ~PathColumns();

  // Nothing while the steps are better walked.
  std::optional<Stretch> find(Steps& steps, const Item& start, Evaluator& evaluator);

 private:
  struct Starts;

  Column* column_for(Steps& steps, const Item& start);
  void fill(Column& column, Steps& steps, Evaluator& evaluator);
  void make_room();

  RunContext& context_;
  std::map<std::tuple<const Expr*, const Tree*, PathId>, std::unique_ptr<Column>> columns_;
  std::map<std::pair<const Tree*, PathId>, std::shared_ptr<Starts>> starts_;
  std::size_t bytes_ = 0;
};

}  // namespace xmlrox
