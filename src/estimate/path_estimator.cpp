#include "estimate/path_estimator.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/distribution.hpp"
#include "estimate/text_costs.hpp"
#include "graph/costs.hpp"

namespace xmlrox {
namespace {

// Only this many paths of a set, the largest, have their statistics read, or the index asked.
constexpr std::size_t kMostPathsRead = 12;
constexpr std::size_t kMostPathsProbed = 2;

// Recursive data can have as many paths as nodes. Of more than this, a sample is followed.
constexpr std::size_t kMostPathsRestricted = 1024;

// In nanoseconds: to bind a vertex and fetch its first blocks, and to count a node's position.
constexpr double kVertexCost = 4000;
constexpr double kPositionCost = 15;

// A node that is reached by a probe costs this many that are scanned.
constexpr double kProbePenalty = 10;

template <typename SizeOf>
std::vector<std::size_t> largest_first(std::size_t count, SizeOf size_of) {
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto end = order.begin() + static_cast<std::ptrdiff_t>(std::min(count, kMostPathsRead));
  std::partial_sort(order.begin(), end, order.end(),
                    [&](std::size_t a, std::size_t b) { return size_of(a) > size_of(b); });
  order.erase(end, order.end());
  return order;
}

Witness range_of(const Summary& summary, PathId id, CompareOp op, double share) {
  const Path& path = summary.paths[id];
  const Path& holder = path.kind == NodeKind::Text ? summary.paths[path.parent] : path;
  const auto numbers = static_cast<float>(std::min(1.0, 1.0 * holder.numbers / path.nodes));
  const auto length = static_cast<float>(share);
  return is_upper_bound(op) ? Witness{id, 0, length} : Witness{id, numbers - length, numbers};
}

std::optional<ValueTest> test_of(CompareOp op, const Comparand& constant) {
  if (constant.numbers) {
    return ValueTest(op, *constant.numbers, NumberRules::XPath1);
  }
  return constant.strings ? std::optional(ValueTest(op, *constant.strings)) : std::nullopt;
}

// The share of nodes with these values that equal one or more items of the comparand.
double share_equal_to(const ValueStatistics& own, const Comparand& other) {
  if (own.values == 0) {
    return chance_of_any(guessed_selectivity_of(CompareOp::Equal), other.count);
  }
  if (other.values.values == 0) {
    return std::min(1.0, other.count / static_cast<double>(own.distinct));
  }
  return std::min(
      other.count * equality_selectivity(own, other.values),
      std::max(share_in_common(own, other.values), equality_selectivity(own, other.values)));
}

}  // namespace

std::optional<double> Comparands::known_number(const Expr& expr) {
  if (expr.facts.uses_focus()) {
    return std::nullopt;
  }
  const auto& numbers = comparand(expr).numbers;
  return numbers && numbers->size() == 1 && !std::isnan(numbers->front())
             ? std::optional(numbers->front())
             : std::nullopt;
}

double nodes_in(const SegmentSample& sample, const Shares& shares) {
  double nodes = 0;
  for (const PathShare& of_path : shares) {
    nodes += of_path.share * sample.nodes(of_path.path);
  }
  return nodes;
}

void add_values_of(SegmentSample& sample, const Shares& shares, ValueStatistics& sum) {
  for (const std::size_t i : largest_first(shares.size(), [&](std::size_t index) {
         return shares[index].share * sample.summary().paths[shares[index].path].nodes;
       })) {
    if (const ValueStatistics* values = sample.values(shares[i].path)) {
      add_statistics(*values, sum);
    }
  }
}

Shares shares_passing(SegmentSample& sample, const PathSet& paths, const ValueTest& test) {
  const Summary& summary = sample.summary();
  const auto size_of = [&](std::size_t i) { return summary.paths[paths[i]].nodes; };
  const std::vector<std::size_t> read = largest_first(paths.size(), size_of);
  Shares found;
  double average = 0;
  for (const std::size_t i : read) {
    const auto [share, documents] = sample.passing(paths[i], test, found.size() < kMostPathsProbed);
    PathShare& passed = found.emplace_back(PathShare{paths[i], share});
    passed.documents = documents.value_or(passed.documents);
    if (test.is_numeric() && is_ordering(test.op())) {
      passed.witnesses[0] = range_of(summary, paths[i], test.op(), share);
    }
    average += share / static_cast<double>(read.size());
  }
  Shares shares = whole_paths(paths);
  scale_shares(average, shares);
  for (std::size_t i = 0; i < read.size(); ++i) {
    shares[read[i]] = found[i];
  }
  return shares;
}

// The sizes of the groups are taken to be geometric.
double kept_by_position(const Expr& predicate, double items, double groups,
                        Comparands& comparands) {
  const auto up_to = [&](double position) {
    return items * chance_of_any(groups / items, std::max(std::floor(position), 0.0));
  };
  const auto at = [&](double position) { return up_to(position) - up_to(position - 1); };
  if (!(items > 0) || !predicate.facts.is_positional()) {
    return items * guessed_selectivity_of(predicate);
  }
  if (predicate.kind != ExprKind::GeneralCompare && predicate.kind != ExprKind::ValueCompare) {
    return predicate.facts.may_be_numeric ? at(comparands.known_number(predicate).value_or(1))
                                          : items * guessed_selectivity_of(predicate);
  }
  const bool is_turned = predicate.child(1).calls(Fn::Position);
  const CompareOp written = predicate.as<CompareExpr>().op;
  const CompareOp op = is_turned ? mirrored(written) : written;
  const bool is_of_position = is_turned || predicate.child(0).calls(Fn::Position);
  const std::optional<double> bound = comparands.known_number(predicate.child(is_turned ? 0 : 1));
  if (is_of_position && op == CompareOp::Equal) {
    return at(bound.value_or(1));
  }
  if (!is_of_position || !bound || op == CompareOp::NotEqual) {
    return items * (op == CompareOp::NotEqual ? guessed_selectivity_of(op) : 0.5);
  }
  const bool is_strict_below = op == CompareOp::Less || op == CompareOp::GreaterOrEqual;
  const double below = up_to(is_strict_below ? std::ceil(*bound) - 1 : *bound);
  return is_upper_bound(op) ? below : items - below;
}

double PathEstimator::all_nodes(const PathSet& paths) const {
  return sample_.weight() * static_cast<double>(nodes_on(summary_, paths));
}

double PathEstimator::nanoseconds(double share_of_contexts) const {
  return fixed_cost_ * sample_.weight() +
         full_cost_ * std::min(1.0, kProbePenalty * std::min(narrowest_, share_of_contexts));
}

Shares PathEstimator::follow(const PathPlan& plan, Shares contexts) {
  for (const Stage& stage : plan.stages) {
    contexts = follow_stage(stage, std::move(contexts));
  }
  return contexts;
}

Shares PathEstimator::having(const PathPlan& plan, const PathSet& paths) {
  Shares shares = whole_paths(paths);
  restrict(plan.stages, 0, std::nullopt, true, shares);
  return shares;
}

Shares PathEstimator::candidates(const Stage& stage, const Edge& edge, const PathSet& sources) {
  const Vertex& vertex = stage.graph.vertices[edge.to];
  PathSet paths = paths_matching(summary_, vertex.test);
  if (vertex.kinds != Vertex::Kinds::Any) {
    std::erase_if(paths, [&](PathId path) {
      return is_attached(summary_.paths[path].kind) != (vertex.kinds == Vertex::Kinds::Attributes);
    });
  }
  keep_related_paths(summary_, sources, edge.relation, paths);
  return whole_paths(paths);
}

Shares PathEstimator::follow_stage(const Stage& stage, Shares contexts) {
  const std::vector<Edge>& edges = stage.graph.edges;
  std::vector<EdgeId> spine;
  VertexId vertex = stage.output;
  for (EdgeId id = edges.size(); id-- > 0;) {
    if (edges[id].to == vertex) {
      spine.insert(spine.begin(), id);
      vertex = edges[id].from;
    }
  }
  const auto onward = [&](std::size_t step) {
    return step < spine.size() ? std::optional(spine[step]) : std::nullopt;
  };
  const auto is_whole = [](const PathShare& nodes) { return nodes.share >= 1; };

  restrict({&stage, 1}, 0, onward(0), false, contexts);
  for (std::size_t step = 0; step < spine.size() && !contexts.empty(); ++step) {
    const Edge& edge = edges[spine[step]];
    const PathSet sources = paths_in(contexts);
    Shares own = candidates(stage, edge, sources);
    Shares reached = related_shares(summary_, contexts, edge.relation, paths_in(own));
    // The summary alone takes a step down from whole paths.
    if (!edge.relation.is_down() || !std::ranges::all_of(contexts, is_whole)) {
      full_cost_ +=
          (all_nodes(sources) + all_nodes(paths_in(own))) * (cost::kScan + cost::kMerge) / 2;
      fixed_cost_ += kVertexCost;
    }
    if (edge.to == stage.output && !stage.positional.empty()) {
      restrict({&stage, 1}, edge.to, std::nullopt, false, own);
      keep_positions(stage, sources, own);
      intersect_shares(summary_, own, reached);
    } else {
      restrict({&stage, 1}, edge.to, onward(step + 1), false, reached);
    }
    contexts = std::move(reached);
  }
  full_cost_ += all_nodes(paths_in(contexts)) * cost::kScan;
  fixed_cost_ += kVertexCost;
  return contexts;
}

// Applies all that a vertex asks of its nodes, but for the edge `onward`. On a branch that includes
// the stages after the first.
void PathEstimator::restrict(Stages stages, VertexId id, std::optional<EdgeId> onward,
                             bool is_branch, Shares& shares) {
  check_stack();
  const Vertex& vertex = stages[0].graph.vertices[id];
  for (const Expr* filter : vertex.name_filters) {
    PathSet named = paths_in(shares);
    if (!comparands_.keep_by_name(*filter, sample_.segment(), named)) {
      scale_shares(guessed_selectivity_of(*filter), shares);
    }
    intersect_shares(summary_, whole_paths(named), shares);
  }
  const bool has_branch =
      std::ranges::count(stages[0].graph.edges, id, &Edge::from) > (onward ? 1 : 0);
  const bool asks_more = has_branch || !vertex.conditions.empty() || !vertex.filters.empty();
  if (shares.size() <= kMostPathsRestricted || !asks_more) {
    restrict_each_path(stages, id, onward, is_branch, shares);
    return;
  }

  // A path's chance of being drawn is in proportion to its nodes.
  const double stride = nodes_in(sample_, shares) / kMostPathsRestricted;
  std::map<PathId, double> draws;
  PathSet drawn;
  double ahead = stride / 2;
  for (const PathShare& nodes : shares) {
    ahead -= nodes.share * sample_.nodes(nodes.path);
    if (ahead < 0 && stride > 0) {
      drawn.push_back(nodes.path);
      ahead += stride * (draws[nodes.path] = std::ceil(-ahead / stride));
    }
  }
  Shares kept = whole_paths(drawn);
  const double cost_before = std::exchange(full_cost_, 0);
  restrict_each_path(stages, id, onward, is_branch, kept);
  full_cost_ =
      cost_before + full_cost_ * all_nodes(paths_in(shares)) / std::max(all_nodes(drawn), 1.0);
  double passed = 0;
  for (const PathShare& nodes : kept) {
    passed += nodes.share * draws[nodes.path];
  }
  scale_shares(passed / kMostPathsRestricted, shares);
}

void PathEstimator::restrict_each_path(Stages stages, VertexId id, std::optional<EdgeId> onward,
                                       bool is_branch, Shares& shares) {
  const Stage& stage = stages[0];
  const Vertex& vertex = stage.graph.vertices[id];
  for (const ValueCondition& condition : vertex.conditions) {
    using enum ValueCondition::Reading;
    if (condition.is_for_text_index()) {
      search_words(condition, shares);
    } else if (!is_any_of(condition.reading, AsDate, ByPrefix)) {  // their filters know more
      intersect_shares(summary_, meeting(condition, paths_in(shares)), shares);
    }
  }
  for (EdgeId edge_id = 0; edge_id < stage.graph.edges.size() && !shares.empty(); ++edge_id) {
    const Edge& edge = stage.graph.edges[edge_id];
    if (edge.from != id || edge_id == onward) {
      continue;
    }
    const PathSet own = paths_in(shares);
    Shares branch = candidates(stage, edge, own);
    full_cost_ += (all_nodes(own) + all_nodes(paths_in(branch))) * (cost::kScan + cost::kMerge) / 2;
    fixed_cost_ += kVertexCost;
    restrict(stages, edge.to, std::nullopt, is_branch, branch);
    if (is_branch && edge.to == stage.output) {
      if (!stage.positional.empty()) {
        keep_positions(stage, own, branch);
      }
      if (stages.size() > 1) {
        restrict(stages.subspan(1), 0, std::nullopt, true, branch);
      }
    }
    intersect_shares(summary_, related_shares(summary_, branch, edge.relation.inverse(), own),
                     shares);
  }
  // A look-up inside a filter, as under not() or `or`, does not narrow the graph around it.
  const double narrowest = narrowest_;
  for (const auto& filter : vertex.filters) {
    intersect_shares(summary_, matching(*filter, kNoSlot, paths_in(shares)), shares);
  }
  narrowest_ = narrowest;
  if (is_branch && id == 0 && stage.output == 0 && stages.size() > 1) {
    restrict(stages.subspan(1), 0, std::nullopt, true, shares);
  }
}

// People search for words that few nodes have.
void PathEstimator::search_words(const ValueCondition& condition, Shares& shares) {
  constexpr double kGuessedShare = 0.01;
  constexpr double kScannedNodeCost = 60;
  if (condition.is_exact()) {
    full_cost_ += all_nodes(paths_in(shares)) * kScannedNodeCost *
                  mean_subtree_size(summary_, paths_in(shares));
    scale_shares(kGuessedShare, shares);
  }
  if (summary_.text_index != nullptr) {
    narrowest_ = std::min(narrowest_, kGuessedShare * kGuessedShare);
  }
}

void PathEstimator::keep_positions(const Stage& stage, const PathSet& contexts, Shares& shares) {
  const double items = nodes_in(sample_, shares);
  const double groups = nodes_in(
      sample_, related_shares(summary_, shares, Relation::of(stage.axis).inverse(), contexts));
  double kept = items;
  for (const Expr* predicate : stage.positional) {
    kept = kept_by_position(*predicate, kept, groups, comparands_);
  }
  full_cost_ += items * kPositionCost;
  scale_shares(items > 0 ? kept / items : 0, shares);
}

Shares PathEstimator::meeting(const ValueCondition& condition, const PathSet& paths) {
  const Comparand& constant = comparands_.comparand(*condition.constant);
  std::optional<ValueTest> test = test_of(condition.op, constant);
  if (constant.strings && is_ordering(condition.op) && comparands_.language() == Language::XPath1) {
    std::vector<double> numbers;
    for (const std::string& text : *constant.strings) {
      numbers.push_back(to_number(text, NumberRules::XPath1));
    }
    test.emplace(condition.op, std::move(numbers), NumberRules::XPath1);
  }
  Shares shares = test ? shares_passing(sample_, paths, *test) : whole_paths(paths);
  if (!test && condition.op == CompareOp::Equal) {
    ValueStatistics own;
    add_values_of(sample_, shares, own);
    scale_shares(share_equal_to(own, constant), shares);
  } else if (!test) {
    scale_shares(chance_of_any(guessed_selectivity_of(condition.op), constant.count), shares);
  }

  const double all = all_nodes(paths);
  full_cost_ += all * cost::kValue;
  if (condition.op != CompareOp::NotEqual && all > 0) {
    narrowest_ = std::min(narrowest_, nodes_in(sample_, shares) / all);
  }
  return shares;
}

}  // namespace xmlrox
