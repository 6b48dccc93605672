#pragma once

#include <optional>

#include "estimate/segment_sample.hpp"
#include "estimate/shares.hpp"
#include "plan/path_graph.hpp"

namespace xmlrox {

// What is known, before a query runs, of an expression that is the same for all nodes of a set.
struct Comparand {
  std::optional<std::vector<std::string>> strings;  // its value, as one or the other
  std::optional<std::vector<double>> numbers;
  double count = 1;
  ValueStatistics values;  // of the nodes that it is drawn from, if any
};

class Comparands {
 public:
  virtual ~Comparands() = default;

  virtual const Comparand& comparand(const Expr& expr) = 0;
  std::optional<double> known_number(const Expr& expr);

  // Drops the paths whose name fails a filter. False when that cannot be told.
  virtual bool keep_by_name(const Expr& filter, const Segment& segment, PathSet& paths) = 0;

  virtual Language language() const = 0;
};

double nodes_in(const SegmentSample& sample, const Shares& shares);

// The values of the largest paths.
void add_values_of(SegmentSample& sample, const Shares& shares, ValueStatistics& sum);

// The nodes that pass a test.
Shares shares_passing(SegmentSample& sample, const PathSet& paths, const ValueTest& test);

// For a condition of which only the form is known.
double guessed_selectivity_of(const Expr& condition);

// Follows plans through one segment's summary and statistics, reading no nodes.
class PathEstimator {
 public:
  PathEstimator(SegmentSample& sample, Comparands& comparands)
      : sample_(sample), summary_(sample.summary()), comparands_(comparands) {}

  Shares follow(const PathPlan& plan, Shares contexts);

  // The nodes of `paths` from which the plan leads anywhere.
  Shares having(const PathPlan& plan, const PathSet& paths);

  // The nodes of `paths` for which a predicate holds.
  // `anchor` is the variable that stands for the node, or kNoSlot for the context item.
  Shares matching(const Expr& predicate, Slot anchor, const PathSet& paths);

  // To run all that it has been asked about.
  double nanoseconds(double share_of_contexts) const;

 private:
  using Stages = std::span<const Stage>;

  // path_estimator.cpp
  Shares candidates(const Stage& stage, const Edge& edge, const PathSet& sources);
  Shares follow_stage(const Stage& stage, Shares contexts);
  void restrict(Stages stages, VertexId vertex, std::optional<EdgeId> onward, bool is_branch,
                Shares& shares);
  void restrict_each_path(Stages stages, VertexId vertex, std::optional<EdgeId> onward,
                          bool is_branch, Shares& shares);
  void search_words(const ValueCondition& condition, Shares& shares);
  void keep_positions(const Stage& stage, const PathSet& contexts, Shares& shares);
  Shares meeting(const ValueCondition& condition, const PathSet& paths);

  // predicate_estimates.cpp
  struct OperandFacts;
  OperandFacts facts_of(const Expr& operand, Slot anchor, const PathSet& paths);
  Shares comparing(const Expr& predicate, Slot anchor, const PathSet& paths);
  std::optional<Shares> comparing_count(const Expr& predicate, Slot anchor, const PathSet& paths);
  Shares matching_strings(const Expr& predicate, Slot anchor, const PathSet& paths);

  double all_nodes(const PathSet& paths) const;

  SegmentSample& sample_;
  const Summary& summary_;
  Comparands& comparands_;
  std::size_t predicates_ = 0;
  double fixed_cost_ = 0;
  double full_cost_ = 0;  // if no look-up narrowed the graph
  double narrowest_ = 1;  // the least share that a look-up leaves
};

// How many of `items`, in `groups` of which none is empty, a positional predicate keeps.
double kept_by_position(const Expr& predicate, double items, double groups, Comparands& comparands);

}  // namespace xmlrox
