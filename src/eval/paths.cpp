// A path is cut into runs: a step on any axis, then the child, attribute and self steps after it.
// Those cannot reach a node twice, so a run is walked depth first with nothing held in between.
#include "eval/paths.hpp"

#include <algorithm>

#include "eval/axes.hpp"
#include "eval/predicates.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

using PathParts = std::span<const Expr* const>;

constexpr std::size_t kFirstCompactionSize = 4096;

bool is_local_step(const Expr* part) {
  if (part->kind != ExprKind::Step) {
    return false;
  }
  const Axis axis = part->as<StepExpr>().axis;
  return axis == Axis::Child || axis == Axis::Attribute || axis == Axis::Self;
}

class RunWalker {
 public:
  RunWalker(Evaluator& evaluator, NodeVisitor visit) : evaluator_(evaluator), visit_(visit) {}

  bool walk(std::span<const Item> contexts, PathParts steps) {
    check_stack();
    const auto& step = steps.front()->as<StepExpr>();
    const auto go_on = [&](const Item& node) {
      return steps.size() == 1 ? visit_(node) : walk({&node, 1}, steps.subspan(1));
    };
    if (step.children.empty() || !step.is_positional()) {
      return walk_axis_from_all(contexts, step.axis, step.test, [&](const Item& node) {
        return !passes(node, step.children) || go_on(node);
      });
    }
    return std::ranges::all_of(contexts, [&](const Item& context) {
      const Sequence selected = select_by_position(context, step);
      return std::ranges::all_of(selected.items(), go_on);
    });
  }

 private:
  bool passes(const Item& node, Predicates predicates) {
    return std::ranges::all_of(
        predicates, [&](const Expr* predicate) { return evaluator_.test(*predicate, {&node}); });
  }

  // Walks only as far as the first positional predicate can keep anything.
  Sequence select_by_position(const Item& context, const StepExpr& step) {
    const Predicates all = step.children;
    const auto positional =
        std::ranges::find_if(all, [](const Expr* expr) { return expr->facts.is_positional(); });
    const Predicates leading(all.begin(), positional);
    const Predicates rest = all.subspan(leading.size());
    Sequence nodes;
    std::optional<IndexRange> range;
    walk_axis(context, step.axis, step.test, [&](const Item& node) {
      if (!passes(node, leading)) {
        return true;
      }
      if (nodes.empty() && !rest.front()->facts.uses_size) {
        range = find_kept_range(evaluator_, *rest.front(), {&node});
      }
      nodes.push_back(node);
      return !range || nodes.size() < range->end;
    });
    return range ? apply_predicates(evaluator_, range->of(nodes), rest.subspan(1))
                 : apply_predicates(evaluator_, std::move(nodes), rest);
  }

  Evaluator& evaluator_;
  NodeVisitor visit_;
};

// Positions count for each context, so such a step may reach a node many times.
bool may_repeat_nodes(const Expr* step, const Sequence& contexts) {
  return contexts.size() > 1 && !is_local_step(step) && step->as<StepExpr>().is_positional();
}

Sequence collect_run(Evaluator& evaluator, const Sequence& contexts, PathParts run) {
  const bool repeats = may_repeat_nodes(run.front(), contexts);
  std::size_t compaction_size = repeats ? kFirstCompactionSize : SIZE_MAX;
  Sequence nodes;
  const auto collect = [&](const Item& node) {
    nodes.push_back(node);
    if (nodes.size() >= compaction_size) {
      nodes = in_document_order(std::move(nodes));
      compaction_size = std::max(compaction_size, 2 * nodes.size());
    }
    return true;
  };
  RunWalker(evaluator, collect).walk(contexts.items(), run);
  const bool is_in_order = nodes.size() < 2 || (contexts.size() == 1 && is_local_step(run.front()));
  return is_in_order ? std::move(nodes) : in_document_order(std::move(nodes));
}

// `contexts/expr`, where `expr` is no axis step.
Sequence map_over_nodes(Evaluator& evaluator, const Sequence& contexts, const Expr& expr,
                        bool is_last) {
  Sequence results;
  Focus focus{nullptr, 0, contexts.size()};
  for (const Item& context : contexts) {
    focus.item = &context;
    ++focus.position;
    results.append(evaluator.evaluate(expr, focus));
  }
  return as_step_result(std::move(results), is_last);
}

// Checks the value that `parts` start from, and sorts it if an axis step comes first.
Sequence as_contexts(Sequence value, PathParts parts) {
  require_nodes(value, "XPTY0019");
  const bool needs_order = value.size() > 1 && parts.front()->kind == ExprKind::Step;
  return needs_order ? in_document_order(std::move(value)) : std::move(value);
}

Sequence evaluate_start(Evaluator& evaluator, const Expr& path, const Focus& focus) {
  const Expr& start = path.child(0);
  if (start.kind != ExprKind::ContextItem || focus.item == nullptr) {
    return evaluator.evaluate(start, focus);
  }
  // `a` and `./a` fail with different codes.
  if (!focus.item->is_node() && start.offset == path.child(1).offset) {
    require_nodes(*focus.item, "XPTY0020");
  }
  return *focus.item;
}

}  // namespace

Sequence apply_path_parts(Evaluator& evaluator, Sequence value, PathParts parts) {
  for (bool is_from_step = false; !parts.empty() && !value.empty();) {
    if (!is_from_step) {
      value = as_contexts(std::move(value), parts);
    }
    is_from_step = parts.front()->kind == ExprKind::Step;
    std::size_t length = 1;
    if (is_from_step) {
      const bool stands_alone = may_repeat_nodes(parts.front(), value);
      while (!stands_alone && length < parts.size() && is_local_step(parts[length])) {
        ++length;
      }
      value = collect_run(evaluator, value, parts.first(length));
    } else {
      value = map_over_nodes(evaluator, value, *parts.front(), parts.size() == 1);
    }
    parts = parts.subspan(length);
  }
  return value;
}

Sequence evaluate_root(Evaluator& evaluator, const Focus& focus) {
  if (focus.is_source) {
    return evaluator.source_documents();
  }
  const Item& context = evaluator.context_item(focus);
  require_nodes(context, "XPTY0020");
  Node root = context.node().root();
  if (!evaluator.module().is_xpath1() && root.kind() != NodeKind::Document) {
    fail_query("XPDY0050", "\"/\" needs a context node that is in a document");
  }
  return root;
}

Sequence evaluate_path(Evaluator& evaluator, const Expr& path, const Focus& focus) {
  return apply_path_parts(evaluator, evaluate_start(evaluator, path, focus), path.children_from(1));
}

void require_nodes(const Sequence& contexts, std::string_view code) {
  for (const Item& item : contexts) {
    if (!item.is_node()) {
      fail_query(code, "a step must start from a node, not from " + describe_type(item));
    }
  }
}

Sequence as_step_result(Sequence items, bool is_last) {
  const bool has_nodes = !items.empty() && items.front().is_node();
  for (const Item& item : items) {
    if (item.is_node() != has_nodes) {
      fail_query(is_last ? "XPTY0018" : "XPTY0019",
                 "a step of a path gives both nodes and other items");
    }
  }
  return has_nodes ? in_document_order(std::move(items)) : std::move(items);
}

bool path_exists(Evaluator& evaluator, const Expr& path, const Focus& focus) {
  const PathParts parts = path.children_from(1);
  std::size_t run = parts.size();
  while (run > 0 && parts[run - 1]->kind == ExprKind::Step &&
         (run == parts.size() || is_local_step(parts[run]))) {
    --run;
  }
  Sequence value =
      apply_path_parts(evaluator, evaluate_start(evaluator, path, focus), parts.first(run));
  if (run == parts.size()) {
    return !value.empty();
  }
  value = as_contexts(std::move(value), parts.subspan(run));
  const auto stop = [](const Item& /*node*/) { return false; };
  return !RunWalker(evaluator, stop).walk(value.items(), parts.subspan(run));
}

}  // namespace xmlrox
