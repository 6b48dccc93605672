#include "engine/accelerator.hpp"

#include "eval/paths.hpp"
#include "graph/node_items.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

// Setting up a graph takes about as long as walking this many nodes, or from this many contexts.
constexpr std::uint64_t kLeastNodesForGraph = 2000;
constexpr std::size_t kLeastContextsForGraph = 128;

bool is_stored_node(const Item& item) {
  return item.is_node() && item.tree().as_segment() != nullptr;
}

std::vector<NodeSet> sets_by_segment(const Sequence& contexts) {
  std::vector<std::pair<const Segment*, WorkArray<Pre>>> groups;
  std::unordered_map<const Segment*, std::size_t> places;
  for (const Item& context : in_document_order(contexts)) {
    const Segment* segment = context.tree().as_segment();
    const auto [place, is_new] = places.try_emplace(segment, groups.size());
    if (is_new) {
      groups.emplace_back(segment, WorkArray<Pre>());
    }
    groups[place->second].second.push_back(context.pre());
  }
  std::vector<NodeSet> sets;
  sets.reserve(groups.size());
  for (const auto& [segment, pres] : groups) {
    sets.push_back(NodeSet::of(*segment, pres));
  }
  return sets;
}

// Gathers the results of a path, a segment at a time.
class PathResults {
 public:
  PathResults(const PlannedPath& path, RunContext& context, bool wants_count_only)
      : path_(path), context_(context) {
    request_.wants_count_only = wants_count_only && path.is_whole();
  }

  void add(std::optional<NodeSet> contexts, const GraphOwner& owner) {
    const PathResult result = run_path(path_.plan, std::move(contexts), owner, context_, request_);
    count += result.count;
    if (!has_only_count() && result.count > 0) {
      ++segments_;
      append_items(result.nodes, items_);
    }
  }

  bool has_only_count() const { return request_.wants_count_only; }

  Sequence take() {
    Sequence nodes(std::move(items_));
    return segments_ > 1 ? in_document_order(std::move(nodes)) : std::move(nodes);
  }

  std::uint64_t count = 0;

 private:
  const PlannedPath& path_;
  RunContext& context_;
  PathRequest request_;
  std::vector<Item> items_;
  std::size_t segments_ = 0;
};

}  // namespace

bool GraphAccelerator::attempt_once(const Expr& expr, Callback<void()> fast) {
  if (!declined_.contains(&expr) && attempt(fast)) {
    return true;
  }
  declined_.insert(&expr);
  return false;
}

bool GraphAccelerator::is_worth_a_graph(const PlannedPath& path, const Sequence& contexts) const {
  if (contexts.empty() || !std::all_of(contexts.begin(), Sequence::end(), is_stored_node)) {
    return false;
  }
  if (contexts.size() >= kLeastContextsForGraph || !context_.settings.is_thrifty) {
    return true;
  }
  std::uint64_t nodes = 0;
  for (const Item& context : contexts) {
    const Tree& tree = context.tree();
    const Pre top = path.reaches_far ? tree.root(context.pre()) : context.pre();
    nodes += tree.node(top).last - top;
  }
  return nodes >= kLeastNodesForGraph;
}

std::optional<GraphAccelerator::Outcome> GraphAccelerator::run(const Expr& expr, const Focus& focus,
                                                               Evaluator& evaluator,
                                                               bool wants_count_only) {
  const PlannedPath& path = *plans_.find(expr);
  const Expr& start = expr.child(0);
  const bool is_from_source = focus.is_source && starts_at_focus(expr);
  if (starts_at_focus(expr) && !is_from_source &&
      (focus.item == nullptr || !is_stored_node(*focus.item))) {
    return std::nullopt;
  }
  Sequence contexts = is_from_source ? Sequence() : evaluator.evaluate(start, focus);

  std::optional<PathResults> results;
  const auto run_graphs = [&] {
    results.emplace(path, context_, wants_count_only);
    for (NodeSet& nodes : sets_by_segment(contexts)) {
      const GraphOwner owner = GraphOwner::of(*nodes.segment, &evaluator, focus);
      results->add(std::move(nodes), owner);
    }
    for (std::size_t i = 0; is_from_source && i < evaluator.source()->segment_count(); ++i) {
      const Collection& source = *evaluator.source();
      results->add(std::nullopt,
                   {{{&source.segment(i), source.live_ranges(i)}}, &evaluator, focus});
    }
  };
  std::size_t next_step = 1;
  if ((is_from_source || is_worth_a_graph(path, contexts)) && attempt_once(expr, run_graphs)) {
    if (results->has_only_count()) {
      return Outcome{{}, results->count};
    }
    contexts = results->take();
    next_step += path.steps;
  } else if (starts_at_focus(expr) || start.kind == ExprKind::Variable) {
    return std::nullopt;
  }
  // Any other start is too costly to evaluate twice.
  Sequence items = continue_path(evaluator, expr, next_step, std::move(contexts));
  const std::size_t count = items.size();
  return Outcome{std::move(items), count};
}

std::optional<Sequence> GraphAccelerator::evaluate(const Expr& expr, const Focus& focus,
                                                   Evaluator& evaluator) {
  std::optional<Outcome> outcome = run(expr, focus, evaluator, false);
  return outcome ? std::optional(std::move(outcome->items)) : std::nullopt;
}

std::optional<std::uint64_t> GraphAccelerator::count(const Expr& expr, const Focus& focus,
                                                     Evaluator& evaluator) {
  const std::optional<Outcome> outcome = run(expr, focus, evaluator, true);
  return outcome ? std::optional(outcome->count) : std::nullopt;
}

std::optional<bool> GraphAccelerator::exists(const Expr& expr, const Focus& focus,
                                             Evaluator& evaluator) {
  const std::optional<std::uint64_t> found = count(expr, focus, evaluator);
  return found ? std::optional(*found > 0) : std::nullopt;
}

}  // namespace xmlrox
