#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "engine/accelerator.hpp"
#include "parallel/points.hpp"
#include "parallel/sites.hpp"
#include "parallel/team.hpp"

namespace xmlrox {

// A site of paths, evaluated a slice at a time. Under query partitioning the team's first tasks
// run each branch on each slice, and the slice then merges their nodes.
class SlicedPaths {
 public:
  // All must outlive it.
  SlicedPaths(const Site& site, Team& team, Evaluator& evaluator, RunContext& context);

  std::size_t slices() const { return slices_.size(); }
  std::size_t branch_tasks() const { return branches_.size() * slices(); }

  void run_branch(std::size_t task);

  // A set for each piece of the slice.
  NodeTable nodes(std::size_t slice);
  std::uint64_t count(std::size_t slice);

 private:
  struct Run {
    const PathPlan* plan;
    std::optional<PlanPlace> place;  // of the window; none when slices hold whole documents
  };

  void plan_branches();
  PathResult run(const Run& path, const Slices::Piece& piece, bool wants_count_only) const;
  PathResult run_all(const Slices::Piece& piece, bool wants_count_only) const;
  NodeSet walk(const Slices::Piece& piece);
  std::vector<PathResult> results(std::size_t slice, bool wants_count_only);
  bool merge_branches(std::size_t slice, std::vector<PathResult>& results);
  void enter(const Slices::Piece& piece);

  const Site& site_;
  Team& team_;
  Evaluator& evaluator_;
  RunContext& context_;
  const Collection& collection_;
  Focus focus_;
  std::vector<Point> points_;
  Slices slices_;
  std::vector<Run> paths_;

  std::vector<Run> branches_;
  std::vector<PathPlan> branch_plans_;
  bool unites_branches_ = true;
  std::optional<PathPlan> suffix_;

  bool has_declined_ = false;
  std::optional<std::size_t> open_segment_;
  std::pair<Item, Sequence> last_walk_;  // a document and its results
};

// Calls visit(nodes, begin, end) for stretches of the sets, in document order.
void for_each_stretch(const NodeTable& table,
                      Callback<void(const NodeSet&, std::size_t, std::size_t)> visit);

std::vector<Item> items_in_order(const NodeTable& table);

}  // namespace xmlrox
