// The part of a Planner for paths and filters.
#include <algorithm>

#include "plan/path_graph.hpp"
#include "plan/planner.hpp"
#include "syntax/facts.hpp"

namespace xmlrox {
namespace {

// A graph may test it on any node and for all rows at once, and a walk is quick with it.
bool is_safe(const Expr& predicate, Axis axis) {
  const Facts& facts = predicate.facts;
  if (facts.is_positional()) {
    return (axis == Axis::Child || axis == Axis::Attribute) &&
           (literal_number(predicate) || predicate.calls(Fn::Last));
  }
  return !facts.may_fail && facts.is_local && facts.free_variables.empty();
}

ExprSpan safe_predicates(const StepExpr& step) {
  const auto end = std::ranges::find_if_not(
      step.children, [&](const Expr* predicate) { return is_safe(*predicate, step.axis); });
  return {step.children.begin(), end};
}

}  // namespace

const Plan* Planner::pipeline(const Expr& expr) {
  Plans operators;
  ExprSpan parts = expr.children_from(1);
  if (expr.kind == ExprKind::Filter) {
    add_predicates(std::exchange(parts, {}), false, operators);
  }
  while (!parts.empty()) {
    const Expr& part = *parts[0];
    const std::size_t steps = expr.kind == ExprKind::Path ? plannable_steps(parts) : 0;
    if (steps > 0) {
      operators.push_back(whole_graph(parts.first(steps)));
    } else if (part.kind != ExprKind::Step) {
      auto& each =
          make<EachPlan>(expr.kind == ExprKind::Path ? Op::Each : Op::Map, part, {value(part)});
      each.is_last = parts.size() == 1;
      operators.push_back(&each);
    } else if (part.as<StepExpr>().axis == Axis::Namespace) {
      return left_to_evaluator(expr, "namespace nodes are in no list");
    } else {
      add_stepwise(parts.first(1), operators);
    }
    parts = parts.subspan(std::max<std::size_t>(steps, 1));
  }
  operators.insert(operators.begin(), value(expr.child(0)));
  return &make(Op::Pipeline, expr, std::move(operators));
}

GraphPlan& Planner::graph(ExprSpan steps) {
  auto& plan = make<GraphPlan>(Op::Graph, *steps[0]);
  plan.steps.assign(steps.begin(), steps.end());
  plan.path = plan_path(steps);
  std::set<Slot> variables;
  for (const Expr* step : steps) {
    variables.insert(step->facts.free_variables.begin(), step->facts.free_variables.end());
  }
  plan.variables.assign(variables.begin(), variables.end());
  for (const Stage& stage : plan.path.stages) {
    plan_expressions_of(stage.graph);
    for (const Expr* predicate : stage.positional) {
      position(*predicate, is_reverse(stage.axis));
    }
    for (const Vertex& vertex : stage.graph.vertices) {
      for (const ValueCondition& condition : vertex.conditions) {
        if (!condition.constant->facts.free_variables.empty()) {
          plan.looks_up_variable |= condition.op == CompareOp::Equal;
          plan.searches_for_variable |= condition.reading == ValueCondition::Reading::ByWords;
        }
      }
    }
  }
  return plan;
}

void Planner::plan_expressions_of(const JoinGraph& graph) {
  for (const Vertex& vertex : graph.vertices) {
    tests(vertex.filters);
    tests(vertex.name_filters);
    for (const ValueCondition& condition : vertex.conditions) {
      value(*condition.constant);
      if (condition.comparison != nullptr &&
          plans_of(*condition.comparison).comparison == nullptr) {
        const Plan* comparison = &make(Op::Compare, *condition.comparison);
        plans_of(*condition.comparison).comparison = comparison;
      }
    }
  }
}

const Plan* Planner::whole_graph(ExprSpan steps) {
  GraphPlan& plan = graph(steps);
  // As a member of a SQL join, a path may have to test its predicates one by one.
  for (const Expr* step : module_.is_xpath1() ? steps : ExprSpan()) {
    tests(step->children);
  }
  const bool is_all_safe = std::ranges::all_of(steps, [](const Expr* step) {
    return safe_predicates(step->as<StepExpr>()).size() == step->children.size();
  });
  if (!is_all_safe || !plan.can_group()) {
    add_stepwise(steps, plan.stepwise);
  }
  for (std::size_t index = 1; index < plan.stepwise.size() && plan.joined_step == nullptr;
       ++index) {
    if (plan.stepwise[index]->op == Op::ValueJoin) {
      const auto before = std::find_if(plan.stepwise.rend() - static_cast<std::ptrdiff_t>(index),
                                       plan.stepwise.rend(),
                                       [](const Plan* other) { return other->op == Op::Graph; });
      plan.joined_step = &(*before)->as<GraphPlan>().steps.back()->as<StepExpr>();
    }
  }
  return &plan;
}

const StepExpr* Planner::step_with(const StepExpr& step, ExprSpan predicates) {
  if (predicates.size() == step.children.size()) {
    return &step;
  }
  auto shorter = std::make_unique<StepExpr>(step);
  shorter->id = static_cast<std::uint32_t>(module_.exprs.size());
  shorter->children.resize(predicates.size());
  FactFinder(module_).derive(*shorter, {});
  return &module_.exprs.emplace_back(std::move(shorter))->as<StepExpr>();
}

// `start` is the step with its safe predicates alone.
const Plan* Planner::positional_step(std::vector<const Expr*> before, const StepExpr& step,
                                     const Expr& start, bool joins_first) {
  auto& each = make<EachPlan>(Op::Each, step);
  each.steps = before;
  each.steps.push_back(&step);
  before.push_back(&start);
  GraphPlan& first = graph(before);
  first.is_cut = true;
  each.inputs = {&first};
  ExprSpan rest = step.children_from(start.children.size());
  if (joins_first) {
    const ExprSpan conditions(rest.begin(), std::ranges::find_if(rest, is_positional));
    add_predicates(conditions, false, each.inputs);
    each.first_for_each = each.inputs.size();
    rest = rest.subspan(conditions.size());
  }
  Plans later;
  add_predicates(rest, is_reverse(step.axis), joins_first ? later : each.inputs);
  each.inputs.insert(each.inputs.end(), later.begin(), later.end());
  return &each;
}

void Planner::add_stepwise(ExprSpan steps, Plans& operators) {
  std::vector<const Expr*> downward;
  const auto end_graph = [&] {
    if (!downward.empty()) {
      operators.push_back(&graph(std::exchange(downward, {})));
    }
  };
  for (const Expr* expr : steps) {
    const auto& step = expr->as<StepExpr>();
    const ExprSpan safe = safe_predicates(step);
    const ExprSpan rest = step.children_from(safe.size());
    const Expr* start = step_with(step, safe);
    if (std::ranges::any_of(rest, is_positional)) {
      const bool joins_first = step.axis == Axis::Child && !is_positional(rest[0]) &&
                               !rest[0]->facts.free_variables.empty();
      if (!joins_first) {
        end_graph();
      }
      operators.push_back(positional_step(std::exchange(downward, {}), step, *start, joins_first));
      continue;
    }
    if (!is_downward(step.axis)) {
      end_graph();
    }
    downward.push_back(start);
    if (!is_downward(step.axis) || !rest.empty()) {
      end_graph();
      add_predicates(rest, false, operators);
    }
  }
  end_graph();
}

void Planner::add_predicates(ExprSpan predicates, bool is_reversed, Plans& operators) {
  const auto is_steady = [](const Expr* predicate) {
    return predicate->facts.free_variables.empty();
  };
  while (!predicates.empty()) {
    const ExprSpan conditions(predicates.begin(), std::ranges::find_if(predicates, is_positional));
    std::size_t taken = 1;
    if (conditions.empty()) {
      operators.push_back(position(*predicates[0], is_reversed));
    } else if (const Plan* join =
                   is_steady(conditions[0]) ? nullptr : value_join(conditions, kFocusItem, {})) {
      for (const Plan* source : operators) {
        const bool has_variables = source->op == Op::Graph
                                       ? !source->as<GraphPlan>().variables.empty()
                                       : !source->facts().free_variables.empty();
        query_.plans_[source->id]->feeds_join = !has_variables && !source->facts().constructs;
      }
      operators.push_back(join);
      taken = conditions.size();
    } else {
      taken = is_steady(conditions[0]) ? 1 : conditions.size();
      operators.push_back(&make(Op::Filter, *conditions[0], tests(conditions.first(taken))));
    }
    predicates = predicates.subspan(taken);
  }
}

const PositionPlan* Planner::position(const Expr& predicate, bool is_reversed) {
  if (const PositionPlan* known = plans_of(predicate).position) {
    return known;
  }
  auto& plan =
      make<PositionPlan>(Op::Position, predicate,
                         {predicate.facts.may_be_numeric ? value(predicate) : test(predicate)});
  plan.is_reversed = is_reversed;
  plan.bound = position_bound_of(predicate);
  if (plan.bound) {
    plan.inputs.push_back(value(*plan.bound->value));
  }
  return plans_of(predicate).position = &plan;
}

// A test that is a branch, or compares one with a constant, keeps the nodes that start a match.
const Plan* Planner::semi_join(const Expr& expr, const Plan* alternative) {
  const auto comparison = as_path_comparison(expr);
  const bool is_look_up = comparison && !comparison->steps.empty() &&
                          comparison->condition.reading == ValueCondition::Reading::AsItIs;
  const bool is_branch =
      is_path_of_steps(expr) && expr.child(0).facts.at_most_one &&
      (expr.child(0).kind == ExprKind::ContextItem || expr.child(0).kind == ExprKind::Variable) &&
      plannable_steps(expr.children_from(1)) + 1 == expr.children.size() &&
      !has_positional_step(expr.children_from(1));
  if ((!is_look_up && (!is_branch || is_countable_step(expr.children_from(1)))) ||
      !query_.form_.allows(kSemiJoin)) {
    return alternative;
  }
  const Expr& path =
      is_branch ? expr : expr.child(comparison->condition.constant == expr.children[0] ? 1 : 0);
  const Plan* start = value(path.child(0));
  GraphPlan& plan = graph(path.children_from(1));
  if (!plan.path.is_one_graph()) {
    return alternative;
  }
  Stage& stage = plan.path.stages[0];
  Vertex& end = stage.graph.vertices[std::exchange(stage.output, 0)];
  end.is_output = false;
  stage.graph.vertices[0].is_output = true;
  if (is_look_up) {
    end.conditions.push_back(comparison->condition);
    plan.variables = expr.facts.free_variables;
    plan_expressions_of(stage.graph);
  }
  plan.op = Op::SemiJoin;
  plan.expr = &expr;
  plan.inputs = {start, alternative};
  return &plan;
}

}  // namespace xmlrox
