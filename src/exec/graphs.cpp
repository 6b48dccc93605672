// The operator that takes steps: as one join graph for all the rows of a batch, where that pays.
#include <algorithm>

#include "eval/paths.hpp"
#include "exec/direct_steps.hpp"
#include "exec/document_scan.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "exec/stored_nodes.hpp"
#include "plan/path_graph.hpp"

namespace xmlrox {
namespace {

// Setting up a graph takes about as long as walking this many nodes, or from this many contexts,
// and from one more for so many paths of the summary.
constexpr std::uint64_t kLeastNodesForGraph = 2000;
constexpr std::size_t kLeastContextsForGraph = 24;
constexpr std::size_t kPathsForEachContext = 500;
// A search through the stored value index costs about as much as hashing this many keys.
constexpr std::size_t kKeysForEachLookUp = 1000;

struct GraphState : OperatorState {
  bool has_declined = false;
  Column searched;
  std::size_t searches = 0;
};

Axis axis_of(const Expr* step) {
  return step->as<StepExpr>().axis;
}

// How many nodes a walk of the steps may visit.
std::uint64_t walk_length(const GraphPlan& plan, const Item& context) {
  const Tree& tree = context.tree();
  Pre top = context.pre();
  bool is_reading = false;
  for (const Expr* step : plan.steps) {
    const Axis axis = axis_of(step);
    const bool goes_beside = axis == Axis::FollowingSibling || axis == Axis::PrecedingSibling;
    if (axis == Axis::Parent || goes_beside) {
      top = is_reading || tree.parent(top) == kNoPre ? top : tree.parent(top);
    } else if (!is_downward(axis)) {
      top = tree.root(top);
    }
    is_reading |= !step->children.empty() || axis == Axis::Child || axis == Axis::Descendant ||
                  axis == Axis::DescendantOrSelf || goes_beside || axis == Axis::Following ||
                  axis == Axis::Preceding;
  }
  return is_reading ? tree.node(top).last - top : 0;
}

// A graph first matches a wildcard with every path of the summary.
bool is_short_wildcard_walk(const GraphPlan& plan, const Column& contexts, std::size_t rows) {
  constexpr std::uint64_t kNodesForEachPath = 16;
  if (!contexts.is_stored() || plan.steps[0]->as<StepExpr>().test.local ||
      !has_only_child_steps(plan) || contexts.longest_row(rows) > 1) {
    return false;
  }
  const NodeSet& nodes = contexts.nodes();
  std::uint64_t length = 0;
  for_each_index(contexts.is_constant() ? 1 : rows, [&](std::size_t row) {
    const Stretch own = contexts.stretch(row);
    length += own.size() == 0 ? 0 : nodes.lasts[own.begin] - nodes.pres[own.begin] + 1;
  });
  return length < kNodesForEachPath * nodes.segment->summary().paths.size();
}

Column walk_steps(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch) {
  Recording recording(executor.context(), "Walk", [&] { return describe_steps(plan.steps); });
  recording.count("Input Rows", static_cast<double>(batch.size()));
  if (input.is_stored() && has_only_child_steps(plan) && input.longest_row(batch.size()) <= 1) {
    return find_children(plan, input, batch.size());
  }
  std::optional<Sequence> last;
  const Evaluator::Activation activation(executor.evaluator(),
                                         batch.frame(executor.query().largest_frame()));
  return make_column(input.is_constant() ? 1 : batch.size(), [&](std::size_t row) {
    if (!last || !input.is_same(row, input, row - 1)) {
      last = apply_path_parts(executor.evaluator(), input.at(row), plan.steps);
    }
    return *last;
  });
}

// For one row.
Column run_on_set(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch,
                  std::size_t row, Need need) {
  if (DocumentScan::can_start_at(input)) {
    DocumentScan scan(executor, {&plan}, input, batch, row, {need});
    return drain(scan, need);
  }
  RowScope scope(executor, batch, row);
  PathRequest request;
  request.wants_count_only = !wants_items(need);
  NodeTable results;
  std::uint64_t count = 0;
  for (NodeSet& contexts : node_sets_of(input)) {
    const GraphOwner owner = GraphOwner::of(*contexts.segment, &scope);
    PathResult result =
        run_path(plan.path, std::move(contexts), owner, executor.context(), request);
    count += result.count;
    results.push_back(std::move(result.nodes));
  }
  return wants_items(need) ? in_one_row(std::move(results)) : Column(sequence_of_length(count));
}

// The distinct nodes of the rows of a stored column, and where each row's are among them.
class Contexts {
 public:
  Contexts(const Column& input, std::size_t rows)
      : input_(input),
        places_(covered_places(input, rows)),
        distinct_(input.nodes(), places_),
        has_gaps_(!places_.empty() && places_.back() - places_[0] >= places_.size()),
        is_one_for_each_row_(places_.size() == rows && distinct_.ranks.empty() &&
                             input.longest_row(rows) == 1 && has_separate_rows(input, rows)) {
    distinct_.nodes.is_known_flat = input.nodes().is_known_flat;
  }

  // Then the nodes are in the order of their rows.
  bool is_one_for_each_row() const { return is_one_for_each_row_; }

  // Steps that lead down find nothing outside the contexts, so no list is read beyond them.
  GraphOwner owner_for(const PathPlan& path, RowScope& scope) {
    GraphOwner owner = GraphOwner::of(*nodes().segment, &scope);
    const auto is_down = [](const Stage& stage) {
      return std::ranges::all_of(stage.graph.edges,
                                 [](const Edge& edge) { return edge.relation.is_down(); });
    };
    if (!nodes().empty() && std::ranges::all_of(path.stages, is_down)) {
      hull_ = {nodes().pres[0],
               nodes().is_known_flat ? nodes().lasts.back() : std::ranges::max(nodes().lasts)};
      owner.parts[0].live = {&hull_, 1};
    }
    return owner;
  }

  NodeSet& nodes() { return distinct_.nodes; }
  std::size_t size() const { return places_.size(); }
  std::uint32_t rank(std::size_t index) const { return distinct_.rank(index); }
  // The index of the first node of a row that has one. Its others follow.
  std::size_t first_of(std::size_t row) {
    const std::uint32_t place = input_.stretch(row).begin;
    if (!has_gaps_) {
      return place - places_[0];
    }
    return last_ = gallop(places_[last_] <= place ? last_ : 0, places_.size(),
                          [&](std::size_t index) { return places_[index] < place; });
  }

 private:
  const Column& input_;
  Selection places_;
  DistinctNodes distinct_;
  bool has_gaps_;
  bool is_one_for_each_row_;
  PreRange hull_ = {};
  std::size_t last_ = 0;
};

Column run_on_stored_rows(Executor& executor, const GraphPlan& plan, const Column& input,
                          std::size_t rows, RowScope& scope, Need need) {
  Contexts contexts(input, rows);
  NodeGroups found = run_path_for_each(plan.path, contexts.nodes(),
                                       contexts.owner_for(plan.path, scope), executor.context());
  const Pairs& pairs = found.by_context;
  const auto results_of = [&](std::size_t index) {
    return Stretch{pairs.begins[contexts.rank(index)], pairs.ends[contexts.rank(index)]};
  };
  // The results of a row's contexts are one stretch unless this count grows among them.
  Selection breaks(input.longest_row(rows) > 1 ? contexts.size() : 0, 0);
  const bool is_flat = plan.path.is_downward && !breaks.empty() && contexts.nodes().is_flat();
  for (std::size_t index = 1; index < breaks.size(); ++index) {
    breaks[index] =
        breaks[index - 1] + (is_flat && contexts.rank(index) == contexts.rank(index - 1) + 1 &&
                                     results_of(index).begin == results_of(index - 1).end
                                 ? 0
                                 : 1);
  }
  bool is_sorted =
      axis_of(plan.steps[0]) != Axis::Preceding || found.nodes.is_flat() || !wants_items(need);
  if (!is_sorted && plan.is_cut) {
    throw Declined();
  }
  Selection& members = found.by_context.members;
  Stretches stretches(rows, {0, 0});
  const std::size_t plain_rows = contexts.is_one_for_each_row() ? rows : 0;
  for_each_index(plain_rows, [&](std::size_t row) {
    stretches[row] = {pairs.begins[row], pairs.ends[row]};
  });
  for_each_index(rows - plain_rows, [&](std::size_t row) {
    if (input.size(row) == 0) {
      return;
    }
    const std::size_t first = contexts.first_of(row);
    const std::size_t last = first + input.size(row) - 1;
    stretches[row] = {results_of(first).begin, results_of(last).end};
    if (first != last && breaks[first] != breaks[last]) {
      is_sorted = false;
      stretches[row].begin = static_cast<std::uint32_t>(members.size());
      for (std::size_t index = first; index <= last; ++index) {
        check_interrupts();
        for (Stretch own = results_of(index); own.begin < own.end; ++own.begin) {
          members.push_back(std::uint32_t{members[own.begin]});
        }
      }
      stretches[row].end = static_cast<std::uint32_t>(members.size());
    }
  });
  const bool is_in_place = members.size() == found.nodes.size() && ascends(members);
  const Column results =
      is_in_place ? Column(std::make_shared<NodeList>(std::move(found.nodes)), std::move(stretches))
                  : column_of_nodes(found.nodes, members, std::move(stretches));
  return is_sorted ? results : in_document_order(results, rows);
}

Column run_on_rows(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch,
                   Need need) {
  RowScope scope(executor, batch, 0);
  const std::size_t rows = batch.size();
  if (input.is_stored()) {
    return run_on_stored_rows(executor, plan, input, rows, scope, need);
  }
  Stretches own(rows);
  for_each_index(rows, [&](std::size_t row) {
    const std::uint32_t begin = row == 0 ? 0 : own[row - 1].end;
    own[row] = {begin, static_cast<std::uint32_t>(begin + input.size(row))};
  });
  std::vector<SegmentItems> segments = items_by_segment(input, rows);
  if (segments.size() == 1) {
    return run_on_stored_rows(
        executor, plan, {std::make_shared<NodeList>(std::move(segments[0].nodes)), std::move(own)},
        rows, scope, need);
  }
  std::vector<Sequence> results(own.back().end);
  for (SegmentItems& segment : segments) {
    const std::size_t count = segment.indexes.size();
    const Column found =
        run_on_stored_rows(executor, plan, Column::one_in_each_row(std::move(segment.nodes)), count,
                           scope, Need::Items);
    for_each_index(count,
                   [&](std::size_t index) { results[segment.indexes[index]] = found.at(index); });
  }
  const Column joined = make_column(rows, [&](std::size_t row) {
    Sequence nodes;
    for (std::uint32_t index = own[row].begin; index < own[row].end; ++index) {
      nodes.append(std::move(results[index]));
    }
    return nodes;
  });
  return input.longest_row(rows) > 1 ? in_document_order(joined, rows) : joined;
}

// Nothing when the rows differ too much for that.
std::optional<Column> run_whole(Executor& executor, const GraphPlan& plan, const Column& input,
                                Batch& batch, Need need) {
  const bool has_one_binding = batch.is_uniform(plan.variables);
  if (!input.is_uniform(batch.size())) {
    return has_one_binding && plan.can_group()
               ? std::optional(run_on_rows(executor, plan, input, batch, need))
               : std::nullopt;
  }
  const Column contexts = input.row(0);
  const std::size_t searches = has_one_binding ? 1 : batch.size();
  if (plan.joined_step != nullptr ? !prefers_look_ups(executor, plan, contexts, searches)
                                  : !has_one_binding && !(plan.searches_for_variable &&
                                                          DocumentScan::can_start_at(contexts))) {
    return std::nullopt;
  }
  if (searches == 1) {
    return run_on_set(executor, plan, contexts, batch, 0, need);
  }
  ColumnBuilder results;
  for (std::size_t row = 0; row < searches; ++row) {
    results.append_rows(run_on_set(executor, plan, contexts, batch, row, need), row, 1);
  }
  return results.finish(searches);
}

}  // namespace

bool& has_declined(Executor& executor, const GraphPlan& plan) {
  return executor.state_of<GraphState>(plan).has_declined;
}

bool is_worth_a_graph(Executor& executor, const GraphPlan& plan, const Column& contexts,
                      std::size_t rows) {
  if (contexts.as_documents() != nullptr) {
    return true;
  }
  if (!has_only_stored_nodes(contexts, rows)) {
    return false;
  }
  if (executor.uses_cost_thresholds() && is_short_wildcard_walk(plan, contexts, rows)) {
    return false;
  }
  // A walk to a position beside its context ends soon.
  const bool may_walk_far = !plan.is_cut || is_downward(axis_of(plan.steps[0]));
  std::size_t count = 0;
  for (std::size_t row = 0; row < (contexts.is_constant() ? 1 : rows); ++row) {
    if (contexts.size(row) > 0) {
      const std::size_t paths = contexts.item(row, 0).tree().as_segment()->summary().paths.size();
      count += contexts.size(row);
      if (!executor.uses_cost_thresholds() ||
          count >= kLeastContextsForGraph + paths / kPathsForEachContext) {
        return true;
      }
    }
  }
  std::uint64_t nodes = 0;
  for (std::size_t row = 0; may_walk_far && row < (contexts.is_constant() ? 1 : rows); ++row) {
    for (std::size_t index = 0; index < contexts.size(row); ++index) {
      nodes += walk_length(plan, contexts.item(row, index));
    }
  }
  return nodes >= kLeastNodesForGraph;
}

bool prefers_look_ups(Executor& executor, const GraphPlan& plan, const Column& contexts,
                      std::size_t searches) {
  auto& state = executor.state_of<GraphState>(plan);
  if (!contexts.is_same(0, state.searched, 0)) {
    state.searched = contexts;
    state.searches = 0;
  }
  state.searches += searches;
  if (state.searches == 1 || !plan.looks_up_variable || !executor.uses_cost_thresholds() ||
      !DocumentScan::can_start_at(contexts)) {
    return state.searches == 1;
  }
  // Both ways cost so much for each segment.
  const Collection* collection = contexts.as_documents();
  if (collection != nullptr && collection->segment_count() == 0) {
    return true;
  }
  const Summary& summary =
      (collection != nullptr ? collection->segment(0) : *contexts.item(0, 0).tree().as_segment())
          .summary();
  const std::uint64_t keys = nodes_on(summary, paths_matching(summary, plan.joined_step->test)) /
                             (collection != nullptr ? 1 : summary.document_count());
  return state.searches <= keys / kKeysForEachLookUp;
}

Column apply_stepwise(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch,
                      Need need) {
  return plan.stepwise.empty() ? walk_steps(executor, plan, input, batch)
                               : apply_operators(executor, plan.stepwise, input, batch, need);
}

Column apply_graph(Executor& executor, const GraphPlan& plan, const Column& input, Batch& batch,
                   Need need) {
  if (!wants_items(need) && is_countable_step(plan.steps) && input.is_stored() &&
      !input.is_constant() && input.longest_row(batch.size()) <= 1) {
    Recording recording(executor.context(), "Count", [&] { return describe_steps(plan.steps); });
    recording.count("Input Rows", static_cast<double>(batch.size()));
    return count_step(plan, input, batch.size(), need);
  }
  if (!has_declined(executor, plan) && is_worth_a_graph(executor, plan, input, batch.size())) {
    std::optional<Column> results;
    const auto run = [&] { results = run_whole(executor, plan, input, batch, need); };
    // A scan has its own way out, and the operator around a cut has a better one than a full walk.
    if (plan.is_cut || (input.is_uniform(batch.size()) && DocumentScan::can_start_at(input))) {
      run();
    } else if (!attempt(run)) {
      has_declined(executor, plan) = true;
    }
    if (results) {
      return *results;
    }
  }
  if (batch.size() > 1 && input.is_constant() && batch.is_uniform(plan.variables)) {
    Batch first(batch, 0);
    return apply_stepwise(executor, plan, input, first, need);
  }
  return apply_stepwise(executor, plan, input, batch, need);
}

std::optional<Selection> select_by_semi_join(Executor& executor, const GraphPlan& plan,
                                             Batch& batch) {
  if (has_declined(executor, plan) ||
      (batch.size() < kLeastContextsForGraph && executor.uses_cost_thresholds()) ||
      !batch.is_uniform(plan.variables)) {
    return std::nullopt;
  }
  const Column input = executor.evaluate(plan.input(0), batch);
  if (!input.is_stored() || input.is_constant() || input.longest_row(batch.size()) != 1) {
    return std::nullopt;
  }
  Contexts contexts(input, batch.size());
  RowScope scope(executor, batch, 0);
  NodeSet kept;
  if (!attempt([&] {
        kept = run_path(plan.path, contexts.nodes().copy(), contexts.owner_for(plan.path, scope),
                        executor.context())
                   .nodes;
      })) {
    has_declined(executor, plan) = true;
    return std::nullopt;
  }
  if (contexts.is_one_for_each_row()) {
    return positions_of(kept.pres, contexts.nodes());
  }
  WorkArray<bool> is_kept(contexts.nodes().size(), false);
  for (const std::uint32_t rank : positions_of(kept.pres, contexts.nodes())) {
    is_kept[rank] = true;
  }
  return select_where(batch.size(), [&](std::size_t row) {
    return input.size(row) > 0 && is_kept[contexts.rank(contexts.first_of(row))];
  });
}

}  // namespace xmlrox
