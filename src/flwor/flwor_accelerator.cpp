#include "flwor/flwor_accelerator.hpp"

#include <algorithm>

#include "eval/paths.hpp"
#include "eval/predicates.hpp"
#include "flwor/stored_parts.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

bool has_clauses(const Expr& expr) {
  return expr.kind == ExprKind::Flwor || expr.kind == ExprKind::Some ||
         expr.kind == ExprKind::Every;
}

// Positions in a child step count within each parent.
Sequence apply_within_parents(Evaluator& evaluator, const Sequence& children,
                              Predicates predicates) {
  std::map<std::pair<const Tree*, Pre>, Sequence> families;
  for (const Item& child : children) {
    families[{&child.tree(), child.tree().parent(child.pre())}].push_back(child);
  }
  Sequence kept;
  for (auto& [parent, family] : families) {
    kept.append(apply_predicates(evaluator, std::move(family), predicates));
  }
  return in_document_order(std::move(kept));
}

Sequence finish_path(const Expr& expr, const CorrelatedPath& plan, LastingIndex::Found& found,
                     Evaluator& evaluator) {
  Sequence items;
  for (const std::uint32_t row : found.matches.in_order()) {
    check_interrupts();
    Item item = found.rows->items.item_at(row);
    if (std::ranges::all_of(plan.conditions, [&](const Expr* condition) {
          return evaluator.test(*condition, {&item});
        })) {
      items.push_back(std::move(item));
    }
  }
  if (expr.kind == ExprKind::Filter) {
    return apply_predicates(evaluator, std::move(items), plan.later_predicates);
  }
  if (!plan.later_predicates.empty()) {
    items = apply_within_parents(evaluator, items, plan.later_predicates);
  }
  return continue_path(evaluator, expr, plan.next_part, std::move(items));
}

// Whether each match of the index is one item of the result.
bool is_all_matches(const Expr& expr, const CorrelatedPath& plan) {
  return plan.conditions.empty() && plan.later_predicates.empty() &&
         (expr.kind == ExprKind::Filter || plan.next_part == expr.children.size());
}

// Any sequence of the same length will do for a variable that is only counted.
void bind_let(const Expr& let, bool is_only_counted, const Focus& focus, Evaluator& evaluator) {
  const Expr& value = let.child(0);
  bind_variable(evaluator, let.as<BindingExpr>().variable(),
                is_only_counted
                    ? Sequence::range(1, static_cast<std::int64_t>(evaluator.count(value, focus)))
                    : evaluator.evaluate(value, focus));
}

bool passes_rest(const Takeover& takeover, const Focus& focus, Evaluator& evaluator) {
  return std::ranges::all_of(takeover.rest, [&](const Takeover::Part& part) {
    if (part.expr->kind != ExprKind::LetClause) {
      return evaluator.test(*part.expr, focus);
    }
    bind_let(*part.expr, part.is_only_counted, focus, evaluator);
    return true;
  });
}

}  // namespace

FlworAccelerator::State& FlworAccelerator::state_of(const Expr& expr) {
  if (expr.id >= states_.size()) {
    states_.resize(expr.id + 1);
  }
  std::unique_ptr<State>& state = states_[expr.id];
  if (!state) {
    state = std::make_unique<State>();
  }
  return *state;
}

FlworAccelerator::State& FlworAccelerator::state_of(const Expr& flwor, std::size_t clause) {
  State& state = state_of(flwor.child(clause));
  if (state.plan == nullptr) {
    state.plan = &plans_.of_clause(flwor, clause);
  }
  return state;
}

bool FlworAccelerator::is_interested(const Expr& expr) {
  if (has_clauses(expr)) {
    return true;
  }
  State& state = state_of(expr);
  state.is_passed_on = paths_.is_interested(expr);
  if (expr.kind == ExprKind::Path) {
    state.steps = PathColumns::steps_of(expr);
  }
  if (expr.kind == ExprKind::Path || expr.kind == ExprKind::Filter) {
    const FlworPlans::Plan& plan = plans_.of_path(expr);
    state.plan = plan.path ? &plan : nullptr;
  }
  return state.is_passed_on || state.steps.count > 0 || state.plan != nullptr;
}

std::optional<FlworAccelerator::Walked> FlworAccelerator::look_up(const Expr& path, State& state,
                                                                  const Focus& focus,
                                                                  Evaluator& evaluator) {
  if (state.steps.count == 0) {
    return std::nullopt;
  }
  const Item* start = focus.item;
  if (path.child(0).kind == ExprKind::Variable) {
    const Sequence& value = evaluator.variable(path.child(0).as<VariableExpr>().slot);
    start = value.size() == 1 ? &value.front() : nullptr;
  }
  const auto stretch = start != nullptr && start->is_node()
                           ? columns_.find(state.steps, *start, evaluator)
                           : std::nullopt;
  return stretch ? std::optional(Walked{*stretch, state.steps.count + 1 == path.children.size()})
                 : std::nullopt;
}

std::optional<LastingIndex::Found> FlworAccelerator::probe(State& state, const Focus& focus,
                                                           Evaluator& evaluator) {
  if (state.plan != nullptr && state.plan->path) {
    return state.index.probe(state.plan->path->correlation, evaluator, focus, context_);
  }
  if (state.plan != nullptr && state.plan->loop) {
    return state.index.probe(state.plan->loop->correlation, evaluator, focus, context_);
  }
  return std::nullopt;
}

std::optional<Sequence> FlworAccelerator::evaluate(const Expr& expr, const Focus& focus,
                                                   Evaluator& evaluator) {
  if (has_clauses(expr)) {
    return std::nullopt;
  }
  State& state = *states_[expr.id];
  if (state.plan != nullptr && state.plan->path) {
    if (auto found = probe(state, focus, evaluator)) {
      return finish_path(expr, *state.plan->path, *found, evaluator);
    }
  }
  if (const auto walked = look_up(expr, state, focus, evaluator)) {
    Sequence items = walked->stretch.items();
    return walked->is_whole
               ? std::move(items)
               : continue_path(evaluator, expr, state.steps.count + 1, std::move(items));
  }
  return state.is_passed_on ? paths_.evaluate(expr, focus, evaluator) : std::nullopt;
}

std::optional<std::uint64_t> FlworAccelerator::count(const Expr& expr, const Focus& focus,
                                                     Evaluator& evaluator) {
  if (has_clauses(expr)) {
    return count_tuples(expr, focus, evaluator);
  }
  State& state = *states_[expr.id];
  if (state.plan != nullptr && state.plan->path) {
    if (auto found = probe(state, focus, evaluator)) {
      return is_all_matches(expr, *state.plan->path)
                 ? found->matches.size()
                 : finish_path(expr, *state.plan->path, *found, evaluator).size();
    }
  }
  if (const auto walked = look_up(expr, state, focus, evaluator)) {
    return walked->is_whole ? std::optional(walked->stretch.size()) : std::nullopt;
  }
  return state.is_passed_on ? paths_.count(expr, focus, evaluator) : std::nullopt;
}

std::optional<bool> FlworAccelerator::exists(const Expr& expr, const Focus& focus,
                                             Evaluator& evaluator) {
  if (has_clauses(expr)) {
    return std::nullopt;
  }
  State& state = *states_[expr.id];
  if (state.plan != nullptr && state.plan->path) {
    if (auto found = probe(state, focus, evaluator)) {
      return is_all_matches(expr, *state.plan->path)
                 ? found->matches.size() > 0
                 : !finish_path(expr, *state.plan->path, *found, evaluator).empty();
    }
  }
  if (const auto walked = look_up(expr, state, focus, evaluator)) {
    return walked->is_whole ? std::optional(walked->stretch.size() > 0) : std::nullopt;
  }
  return state.is_passed_on ? paths_.exists(expr, focus, evaluator) : std::nullopt;
}

std::unique_ptr<LoopGraphRun> FlworAccelerator::run_graph(State& state, const Focus& focus,
                                                          Evaluator& evaluator,
                                                          bool wants_count_only) {
  return state.plan->graph && !state.is_graph_hopeless
             ? LoopGraphRun::start(*state.plan->graph, evaluator, focus, context_, wants_count_only,
                                   state.is_graph_hopeless)
             : nullptr;
}

std::optional<std::uint64_t> FlworAccelerator::count_tuples(const Expr& flwor, const Focus& focus,
                                                            Evaluator& evaluator) {
  if (flwor.kind != ExprKind::Flwor) {
    return std::nullopt;
  }
  if (flwor.child(0).kind == ExprKind::ForClause) {
    State& state = state_of(flwor, 0);
    const auto& loop = state.plan->loop;
    const auto& graph = state.plan->graph;
    if (loop && loop->takeover.counts_items) {
      if (const auto found = probe(state, focus, evaluator)) {
        return found->matches.size();
      }
    }
    // The first count of a loop that could be indexed is left to the graph.
    if (graph && graph->takeover.counts_items &&
        (!loop || loop->takeover.counts_items || !std::exchange(state.was_counted, true))) {
      if (const auto run = run_graph(state, focus, evaluator, true)) {
        return run->count();
      }
    }
  }
  std::uint64_t items = 0;
  for_each_tuple(evaluator, flwor, focus, [&] {
    if (__builtin_add_overflow(items, evaluator.count(flwor.last_child(), focus), &items) ||
        items > INT64_MAX) {
      fail_query("XPDY0130", "a sequence has too many items to count");
    }
    return true;
  });
  return items;
}

bool FlworAccelerator::run_clauses(const Expr& expr, std::size_t clause, const Focus& focus,
                                   Evaluator& evaluator, Resume resume) {
  if (expr.child(clause).kind == ExprKind::ForClause) {
    return run_for(expr, clause, focus, evaluator, resume);
  }
  if (!state_of(expr, clause).plan->is_only_counted) {
    return false;
  }
  bind_let(expr.child(clause), true, focus, evaluator);
  resume(clause + 1);
  return true;
}

bool FlworAccelerator::run_for(const Expr& flwor, std::size_t clause, const Focus& focus,
                               Evaluator& evaluator, Resume resume) {
  State& state = state_of(flwor, clause);
  const auto go_on = [&](const Takeover& takeover) {
    return !passes_rest(takeover, focus, evaluator) || resume(takeover.next_clause);
  };
  const auto& loop = state.plan->loop;
  if (auto found = probe(state, focus, evaluator); found && loop) {
    for (const std::uint32_t row : found->matches.in_order()) {
      check_interrupts();
      evaluator.bind(loop->clause->variable().slot, found->rows->items.item_at(row));
      bind_variable(evaluator, loop->clause->position(), Item::from_size(row + std::size_t{1}));
      if (!go_on(loop->takeover)) {
        break;
      }
    }
    return true;
  }
  const auto& graph = state.plan->graph;
  if (const auto run = run_graph(state, focus, evaluator, false); run && graph) {
    run->for_each([&] { return go_on(graph->takeover); });
    return true;
  }
  return false;
}

}  // namespace xmlrox
