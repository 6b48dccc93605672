#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "exec/row_scope.hpp"
#include "graph/path_run.hpp"
#include "parallel/points.hpp"
#include "parallel/sites.hpp"
#include "parallel/team.hpp"

namespace xmlrox {

// A site of paths, evaluated a slice at a time. Under query partitioning the team's first tasks
// run each branch on each slice, and the slice then merges their nodes.
class SlicedPaths {
 public:
  // All must outlive it.
  SlicedPaths(const Site& site, Team& team, Executor& executor, Batch& batch);

  std::size_t slices() const { return slices_.size(); }
  std::size_t branch_tasks() const { return branches_.size() * slices(); }

  void run_branch(std::size_t task);

  // As one row.
  Column nodes(std::size_t slice);
  std::uint64_t count(std::size_t slice);

 private:
  struct Run {
    const PathPlan* plan;
    std::optional<PlanPlace> place;  // of the window; none when slices hold whole documents
  };

  void plan_branches();
  PathResult run(const Run& path, const Slices::Piece& piece, bool wants_count_only);
  PathResult run_all(const Slices::Piece& piece, bool wants_count_only);
  NodeSet run_in_written_order(const Slices::Piece& piece);
  std::vector<PathResult> results(std::size_t slice, bool wants_count_only);
  bool merge_branches(std::size_t slice, std::vector<PathResult>& results);
  void enter(const Slices::Piece& piece);

  const Site& site_;
  Team& team_;
  Executor& executor_;
  Batch& batch_;
  RowScope scope_;
  RunContext& context_;
  const Collection& collection_;
  std::vector<Point> points_;
  Slices slices_;
  std::vector<Run> paths_;

  std::vector<Run> branches_;
  std::vector<PathPlan> branch_plans_;
  bool unites_branches_ = true;
  std::optional<PathPlan> suffix_;

  bool has_declined_ = false;
  std::optional<std::size_t> open_segment_;
  std::optional<std::pair<Pre, NodeSet>> last_documents_;  // the first one, and their results
};

}  // namespace xmlrox
