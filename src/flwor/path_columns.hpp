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

#include "flwor/stored_parts.hpp"
#include "graph/path_plan.hpp"
#include "graph/run_context.hpp"
#include "join/node_set.hpp"

namespace xmlrox {

class PathColumns {
 public:
  // Where a start's results begin. The first is repeated here, since most starts have one or none,
  // and a loop in any other than document order waits for each array that it reads.
  struct Row {
    std::uint32_t begin;
    Pre first;
    PathId first_path;
  };

  // Valid until the next call.
  struct Stretch {
    std::size_t size() const { return row[1].begin - row[0].begin; }
    Sequence items() const {
      return size() == 1 ? Node(*nodes->segment, row->first, row->first_path)
                         : items_of(*nodes, row[0].begin, row[1].begin);
    }

    const NodeSet* nodes;
    const Row* row;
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
