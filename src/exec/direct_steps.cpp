#include "exec/direct_steps.hpp"

#include "base/radix_sort.hpp"
#include "join/pair_join.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

bool leads_to_children(const Expr* step) {
  return is_any_of(step->as<StepExpr>().axis, Axis::Child, Axis::Attribute);
}

bool path_matches(const NodeTest& test, const Summary& summary, PathId path) {
  return test.matches(summary.paths[path].kind, summary.name_of(path));
}

// Remembers a number for the paths that it has met lately.
class PathMemo {
 public:
  template <typename Compute>
  std::uint32_t of(PathId path, Compute compute) {
    Entry& entry = entries_[path % entries_.size()];
    if (entry.path != path) [[unlikely]] {
      entry = {path, compute()};
    }
    return entry.number;
  }

 private:
  struct Entry {
    PathId path = kNoId;
    std::uint32_t number = 0;
  };
  std::array<Entry, 512> entries_;
};

class ChildWalk {
 public:
  ChildWalk(const StepExpr& step, const Segment& segment)
      : step_(step), summary_(segment.summary()), reader_(segment.nodes()) {}

  // Until `visit(pre, last, path)` is false.
  template <typename Visit>
  void run(Pre parent, Pre last, Visit visit) {
    const bool wants_attributes = step_.axis == Axis::Attribute;
    for (Pre pre = parent + 1; pre <= last;) {
      check_interrupts();
      const NodeBlock& block = reader_.block(pre);
      const NodeKind kind = block.kind(pre);
      const PathId path = block.path(pre);
      const Pre end = block.last(pre);
      const auto matches = [&] {
        return (wants_attributes ? kind == NodeKind::Attribute : !is_attached(kind)) &&
                       path_matches(step_.test, summary_, path)
                   ? 1U
                   : 0U;
      };
      if ((wants_attributes && !is_attached(kind)) ||
          (matches_.of(path, matches) != 0 && !visit(pre, end, path))) {
        return;
      }
      pre = end + 1;
    }
  }

 private:
  const StepExpr& step_;
  const Summary& summary_;
  NodeReader& reader_;
  PathMemo matches_;
};

constexpr std::uint32_t kMustWalk = UINT32_MAX;

// The count, if it is the same for all the nodes of a path.
std::uint32_t count_from_paths(const StepExpr& step, const Summary& summary, PathId parent,
                               Need need) {
  // Where nodes have so many kinds of children, a walk is no longer than a look at them.
  constexpr std::size_t kMostChildPaths = 256;
  if (summary.children_of(parent).size() > kMostChildPaths) {
    return kMustWalk;
  }
  std::uint32_t count = 0;
  bool varies = false;
  for (const PathId id : summary.children_of(parent)) {
    const Path& child = summary.paths[id];
    const bool is_on_axis =
        step.axis == Axis::Attribute ? child.kind == NodeKind::Attribute : !is_attached(child.kind);
    if (is_on_axis && path_matches(step.test, summary, id)) {
      const bool is_always_there = child.parents == summary.paths[parent].nodes;
      count += is_always_there ? 1 : 0;
      varies |= !is_always_there || child.nodes != child.parents;
    }
  }
  return !varies || (need == Need::Any && count > 0) ? count : kMustWalk;
}

std::uint32_t count_upwards(const StepExpr& step, const Summary& summary, PathId path) {
  std::uint32_t count = is_any_of(step.axis, Axis::Self, Axis::AncestorOrSelf) &&
                                path_matches(step.test, summary, path)
                            ? 1
                            : 0;
  for (bool climbs = step.axis != Axis::Self; climbs && path != kDocumentPath;
       climbs = step.axis != Axis::Parent) {
    check_interrupts();
    path = summary.paths[path].parent;
    count += path_matches(step.test, summary, path) ? 1 : 0;
  }
  return count;
}

// Gives each row the result for its node, which is found once, and in document order.
template <typename Result, typename Find>
WorkArray<Result> for_each_context(const Column& contexts, std::size_t rows, Find find) {
  const NodeSet& nodes = contexts.nodes();
  Selection order = select_where(rows, [&](std::size_t row) { return contexts.size(row) > 0; });
  const auto pre_of = [&](std::uint32_t row) { return nodes.pres[contexts.stretch(row).begin]; };
  if (!std::ranges::is_sorted(order, {}, pre_of)) {
    radix_sort(std::span(order), pre_of);
  }
  WorkArray<Result> results(rows, Result{});
  for_each_index(order.size(), [&](std::size_t index) {
    const std::uint32_t row = order[index];
    const bool repeats = index > 0 && pre_of(row) == pre_of(order[index - 1]);
    results[row] = repeats ? results[order[index - 1]]
                           : find(pre_of(row), nodes.lasts[contexts.stretch(row).begin]);
  });
  return results;
}

void add_children(std::span<ChildWalk> walks, Pre parent, Pre last, NodeSet& found) {
  check_stack();
  walks[0].run(parent, last, [&](Pre pre, Pre end, PathId path) {
    walks.size() == 1 ? found.push_back(pre, end, path)
                      : add_children(walks.subspan(1), pre, end, found);
    return true;
  });
}

}  // namespace

Column count_step(const GraphPlan& plan, const Column& contexts, std::size_t rows, Need need) {
  const auto& step = plan.steps[0]->as<StepExpr>();
  const NodeSet& nodes = contexts.nodes();
  const Summary& summary = nodes.segment->summary();
  const bool goes_down = leads_to_children(&step);
  PathMemo known;
  Selection counts(rows, 0);
  Selection walked;
  for_each_index(rows, [&](std::size_t row) {
    if (const Stretch own = contexts.stretch(row); own.size() > 0) {
      const PathId path = nodes.paths[own.begin];
      counts[row] = known.of(path, [&] {
        return goes_down ? count_from_paths(step, summary, path, need)
                         : count_upwards(step, summary, path);
      });
      if (counts[row] == kMustWalk) {
        walked.push_back(static_cast<std::uint32_t>(row));
      }
    }
  });
  if (!walked.empty()) {
    ChildWalk walk(step, *nodes.segment);
    const Selection found = for_each_context<std::uint32_t>(
        contexts.gather(walked), walked.size(), [&](Pre parent, Pre last) {
          std::uint32_t count = 0;
          walk.run(parent, last, [&](Pre /*pre*/, Pre /*end*/, PathId /*path*/) {
            return ++count > 0 && need != Need::Any;
          });
          return count;
        });
    for_each_index(walked.size(), [&](std::size_t index) { counts[walked[index]] = found[index]; });
  }
  return Column::of_lengths(std::move(counts));
}

bool has_only_child_steps(const GraphPlan& plan) {
  constexpr std::size_t kMostSteps = 16;
  return plan.steps.size() <= kMostSteps && std::ranges::all_of(plan.steps, [](const Expr* step) {
           return leads_to_children(step) && step->children.empty();
         });
}

Column find_children(const GraphPlan& plan, const Column& contexts, std::size_t rows) {
  NodeSet found(*contexts.nodes().segment);
  std::vector<ChildWalk> walks;
  walks.reserve(plan.steps.size());
  for (const Expr* step : plan.steps) {
    walks.emplace_back(step->as<StepExpr>(), *found.segment);
  }
  Stretches stretches = for_each_context<Stretch>(
      contexts, contexts.is_constant() ? 1 : rows, [&](Pre parent, Pre last) {
        const auto begin = static_cast<std::uint32_t>(found.size());
        add_children(walks, parent, last, found);
        return Stretch{begin, static_cast<std::uint32_t>(found.size())};
      });
  return {std::make_shared<NodeList>(std::move(found)), std::move(stretches)};
}

}  // namespace xmlrox
