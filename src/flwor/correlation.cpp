#include "flwor/correlation.hpp"

#include <algorithm>
#include <tuple>

#include "xdm/ordering.hpp"

namespace xmlrox {
namespace {

bool is_positional_predicate(const Expr* predicate) {
  return predicate->facts.is_positional();
}

// Finds the comparison to index among conditions on the items of some input.
class CorrelationFinder {
 public:
  // `own` are the variables that stand for the item and what is computed from it. With none, it is
  // the context item.
  CorrelationFinder(Correlation& found, std::vector<Slot> own)
      : found_(found), own_(std::move(own)) {}

  // False when that cannot be told from one evaluation to the next.
  bool depend_on(const Expr& expr, bool has_outer_focus) {
    for (const Slot slot : expr.facts.free_variables) {
      if (is_new(slot)) {
        found_.variables.push_back(slot);
      }
    }
    found_.uses_item |= has_outer_focus && expr.facts.uses_item;
    found_.uses_root |= has_outer_focus && expr.facts.uses_root;
    return !expr.facts.constructs &&
           !(has_outer_focus && (expr.facts.uses_position || expr.facts.uses_size));
  }

  // Whether it stays the same for an item as long as the input does.
  bool is_local(const Expr& expr) const {
    return (own_.empty() || !expr.facts.uses_focus()) && !expr.facts.constructs &&
           std::ranges::none_of(expr.facts.free_variables, [&](Slot slot) { return is_new(slot); });
  }

  void add_local_let(const BindingExpr& let) {
    own_.push_back(let.variable().slot);
    found_.filters.push_back(&let);
  }

  // Sorts the conditions into the comparison, the filters and the rest, which it returns.
  std::optional<std::vector<const Expr*>> choose(std::span<const Expr* const> conditions) {
    bool is_guarded = false;
    for (const Expr* condition : conditions) {
      if (!is_guarded || always_ends(*condition)) {
        consider(*condition, 0);
        consider(*condition, 1);
      }
      is_guarded |= !is_local(*condition) || !always_ends(*condition);
    }
    if (found_.comparison == nullptr || !depend_on(*found_.key, !own_.empty())) {
      return std::nullopt;
    }
    std::vector<const Expr*> rest;
    is_guarded = false;
    for (const Expr* condition : conditions) {
      if (is_local(*condition) && condition != found_.comparison &&
          (!is_guarded || always_ends(*condition))) {
        found_.filters.push_back(condition);
        continue;
      }
      is_guarded = true;
      if (condition != found_.comparison) {
        rest.push_back(condition);
      }
    }
    return rest;
  }

 private:
  bool is_new(Slot slot) const {
    return std::ranges::find(own_, slot) == own_.end() &&
           std::ranges::find(found_.variables, slot) == found_.variables.end();
  }

  bool uses_the_item(const Expr& expr) const {
    return own_.empty() ? expr.facts.uses_focus() : uses_any(expr, own_);
  }

  void consider(const Expr& condition, std::size_t key_side) {
    if (condition.kind != ExprKind::GeneralCompare && condition.kind != ExprKind::ValueCompare &&
        condition.kind != ExprKind::NodeCompare) {
      return;
    }
    const auto& comparison = condition.as<CompareExpr>();
    const Expr& key = condition.child(key_side);
    const Expr& probe = condition.child(1 - key_side);
    if (comparison.op == CompareOp::NotEqual || condition.facts.constructs || !uses_the_item(key) ||
        uses_the_item(probe) || is_local(probe)) {
      return;
    }
    // The variable that was declared last is likely to change most often.
    const std::vector<Slot>& outer = probe.facts.free_variables;
    const Rank rank = {is_local(key), comparison.op == CompareOp::Equal,
                       outer.empty() ? kNoSlot : outer.back()};
    if (found_.comparison == nullptr || rank > best_) {
      best_ = rank;
      found_.comparison = &comparison;
      found_.key = &key;
      found_.probe = &probe;
      found_.op = key_side == 0 ? comparison.op : mirrored(comparison.op);
    }
  }

  using Rank = std::tuple<bool, bool, Slot>;

  Correlation& found_;
  std::vector<Slot> own_;
  Rank best_;
};

// `predicates` filter what the plan's start and steps give, and none is positional.
bool find_in_predicates(CorrelatedPath& plan, std::span<const Expr* const> predicates) {
  Correlation& correlation = plan.correlation;
  CorrelationFinder finder(correlation, {});
  std::vector<const Expr*> conditions;
  for (const Expr* predicate : predicates) {
    add_conjuncts(*predicate, conditions);
  }
  const auto is_steady = [&](const Expr* step) { return finder.depend_on(*step, false); };
  if (!finder.depend_on(*correlation.start, true) ||
      !std::ranges::all_of(correlation.steps, is_steady) ||
      std::ranges::any_of(conditions, [](const Expr* test) { return test->facts.constructs; })) {
    return false;
  }
  auto rest = finder.choose(conditions);
  plan.conditions = rest.value_or(std::vector<const Expr*>());
  return rest.has_value();
}

std::optional<CorrelatedPath> plan_correlated_filter(const Expr& filter) {
  const auto predicates = filter.children_from(1);
  const auto positional = std::ranges::find_if(predicates, is_positional_predicate);
  CorrelatedPath plan;
  plan.correlation.start = &filter.child(0);
  plan.later_predicates = {positional, predicates.end()};
  return find_in_predicates(plan, {predicates.begin(), positional}) ? std::optional(std::move(plan))
                                                                    : std::nullopt;
}

std::optional<CorrelatedPath> plan_correlated_step(const Expr& path, std::size_t part) {
  const auto& step = path.child(part).as<StepExpr>();
  const auto predicates = step.children_from(0);
  const auto positional = std::ranges::find_if(predicates, is_positional_predicate);
  // Later positions count within each parent, which only children are sure to come in turn.
  if (positional != predicates.end() && step.axis != Axis::Child) {
    return std::nullopt;
  }
  CorrelatedPath plan;
  plan.bare_step = std::make_unique<StepExpr>();
  plan.bare_step->kind = ExprKind::Step;
  plan.bare_step->axis = step.axis;
  plan.bare_step->test = step.test;
  plan.correlation.start = &path.child(0);
  plan.correlation.steps.assign(path.children.begin() + 1,
                                path.children.begin() + static_cast<std::ptrdiff_t>(part));
  plan.correlation.steps.push_back(plan.bare_step.get());
  plan.later_predicates = {positional, predicates.end()};
  plan.next_part = part + 1;
  return find_in_predicates(plan, {predicates.begin(), positional}) ? std::optional(std::move(plan))
                                                                    : std::nullopt;
}

}  // namespace

std::string describe(const Correlation& correlation) {
  return sketch(*correlation.comparison) +
         (correlation.op == CompareOp::Equal &&
                  correlation.comparison->kind != ExprKind::NodeCompare
              ? ", hashed"
              : ", sorted");
}

std::optional<CorrelatedLoop> plan_correlated_loop(const Expr& flwor, std::size_t clause) {
  CorrelatedLoop plan;
  plan.clause = &flwor.child(clause).as<ForExpr>();
  const Binding& variable = plan.clause->variable();
  Correlation& correlation = plan.correlation;
  correlation.anchor = {variable.slot};
  correlation.start = &plan.clause->child(0);
  CorrelationFinder finder(correlation, {variable.slot});
  if (plan.clause->allows_empty || variable.type || !finder.depend_on(*correlation.start, true)) {
    return std::nullopt;
  }

  std::vector<Slot> unbound = variables_from(flwor, clause);
  std::erase(unbound, variable.slot);
  for (const Expr* let : flwor.children_from(clause + 1)) {
    if (let->kind != ExprKind::LetClause || let->as<BindingExpr>().variable().type ||
        !finder.is_local(*let) ||
        std::erase(unbound, let->as<BindingExpr>().variable().slot) == 0) {
      break;
    }
    finder.add_local_let(let->as<BindingExpr>());
  }
  std::vector<const Expr*> conditions;
  for (const Condition& condition : conditions_after(flwor, clause)) {
    if (!uses_any(*condition.expr, unbound)) {
      conditions.push_back(condition.expr);
    }
  }
  if (!finder.choose(conditions)) {
    return std::nullopt;
  }
  std::vector<const Expr*> settled = correlation.filters;
  settled.push_back(correlation.comparison);
  plan.takeover = take_over(flwor, clause, clause, settled);
  return plan;
}

std::optional<CorrelatedPath> plan_correlated_path(const Expr& expr) {
  if (expr.kind == ExprKind::Filter) {
    return plan_correlated_filter(expr);
  }
  constexpr std::size_t kMostStepsSearched = 32;
  const std::size_t steps = std::min(plannable_steps(expr.children_from(1)), kMostStepsSearched);
  for (std::size_t part = 1; part <= steps; ++part) {
    if (!expr.child(part).facts.free_variables.empty()) {
      if (auto plan = plan_correlated_step(expr, part)) {
        return plan;
      }
    }
  }
  return std::nullopt;
}

}  // namespace xmlrox
