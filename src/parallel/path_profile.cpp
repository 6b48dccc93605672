#include "parallel/path_profile.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

// The joins read lists by name, and pass few of a node's other children.
constexpr double kChildCost = 0.02;

constexpr double kLeastCost = 1e-9;

const Summary& largest_summary(const Collection& collection) {
  std::size_t largest = 0;
  for (std::size_t i = 1; i < collection.segment_count(); ++i) {
    largest = collection.facts(i).nodes > collection.facts(largest).nodes ? i : largest;
  }
  return collection.segment(largest).summary();
}

PathSet outermost_paths(const Summary& summary, PathSet paths) {
  std::vector<std::uint8_t> is_covered = path_marks(summary, paths);
  for (PathId id = 1; id < is_covered.size(); ++id) {
    is_covered[id] |= is_covered[summary.paths[id].parent];
  }
  std::erase_if(paths, [&](PathId id) {
    return id != kDocumentPath && is_covered[summary.paths[id].parent] != 0;
  });
  return paths;
}

}  // namespace

PathProfile::PathProfile(const GraphPlan& path, const Collection& collection)
    : path_(path),
      summary_(largest_summary(collection)),
      model_(summary_, kChildCost),
      steps_(model_.annotate(path.steps, {kDocumentPath})) {
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    scale_ += static_cast<double>(collection.facts(i).nodes) / summary_.node_count();
  }
}

double PathProfile::nodes_per_document(const PathSet& paths) const {
  return static_cast<double>(nodes_on(summary_, paths)) / summary_.paths[kDocumentPath].nodes;
}

// The summary answers plain downward steps at no cost, and a slice reads only its own documents.
double PathProfile::prefix_share(std::size_t step) const {
  double visits = 0;
  bool is_read = false;
  for (std::size_t i = step; i-- > 1;) {
    const auto& own = path_.steps[i - 1]->as<StepExpr>();
    is_read |= !Relation::of(path_.steps[i]->as<StepExpr>().axis).is_down();
    visits += nodes_per_document(steps_[i - 1].paths) *
              (steps_[i - 1].predicates.cost + (is_read || own.is_positional() ? 1 : 0));
  }
  return std::min(1.0, visits / std::max(cost(), kLeastCost)) /
         (summary_.paths[kDocumentPath].nodes * scale_);
}

double PathProfile::branch_share(std::size_t step, const Expr& condition) const {
  const PathSet& paths = steps_[step - 1].paths;
  return nodes_per_document(paths) * model_.predicate(condition, paths).cost /
         std::max(cost(), kLeastCost);
}

double PathProfile::branch_nodes(std::size_t step, const Expr& condition) const {
  const StepCost& own = steps_[step - 1];
  const double contexts =
      summary_.paths[kDocumentPath].nodes * scale_ * (step > 1 ? steps_[step - 2].cardinality : 1);
  return contexts * own.fanout * model_.predicate(condition, own.paths).selectivity;
}

double PathProfile::units(std::span<const Point> points) const {
  Slices::Grain grain;
  for (const Point& point : points) {
    point.add_grain(summary_, grain);
  }
  const PathSet uncut = grain.whole.empty() ? grain.spread : outermost_paths(summary_, grain.whole);
  return static_cast<double>(nodes_on(summary_, uncut)) * scale_;
}

}  // namespace xmlrox
