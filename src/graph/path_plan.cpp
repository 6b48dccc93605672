#include "graph/path_plan.hpp"

#include <algorithm>
#include <map>

#include "join/value_test.hpp"

namespace xmlrox {
namespace {

using Steps = std::span<const Expr* const>;

bool is_any_self_step(const StepExpr& step) {
  return step.axis == Axis::Self && !step.test.kind && !step.test.local && !step.test.uri;
}

Vertex::Kinds kinds_on(Axis axis) {
  switch (axis) {
    case Axis::Attribute:
      return Vertex::Kinds::Attributes;
    case Axis::Self:
    case Axis::DescendantOrSelf:
    case Axis::AncestorOrSelf:
      return Vertex::Kinds::Any;
    default:
      return Vertex::Kinds::NoAttributes;
  }
}

bool is_name_call(const Expr& expr) {
  return (expr.calls("local-name") || expr.calls("name") || expr.calls("namespace-uri")) &&
         (expr.children.empty() || expr.child(0).kind == ExprKind::ContextItem);
}

bool uses_only_the_name(const Expr& expr) {
  if (!expr.facts.uses_focus() || is_name_call(expr)) {
    return true;
  }
  const bool passes_focus_on = expr.kind == ExprKind::And || expr.kind == ExprKind::Or ||
                               expr.kind == ExprKind::GeneralCompare ||
                               expr.kind == ExprKind::ValueCompare ||
                               (expr.kind == ExprKind::BuiltinCall &&
                                (expr.as<CallExpr>().builtin->flags & kUsesFocus) == 0);
  return passes_focus_on && std::all_of(expr.children.begin(), expr.children.end(),
                                        [](const Expr* part) { return uses_only_the_name(*part); });
}

// `eq` raises an error on several nodes, so it is a condition only where there can be but one.
bool yields_at_most_one(Steps steps) {
  return steps.empty() ||
         (steps.size() == 1 && steps[0]->as<StepExpr>().axis == Axis::Attribute &&
          steps[0]->as<StepExpr>().test.local && steps[0]->as<StepExpr>().test.uri);
}

Stage& start_stage(PathPlan& plan) {
  Stage& stage = plan.stages.emplace_back();
  Vertex start;
  start.name = "context";
  stage.graph.add_vertex(std::move(start));
  return stage;
}

// The stage that takes what comes next.
Stage& open_stage(PathPlan& plan) {
  const Stage& last = plan.stages.back();
  const bool is_closed =
      !last.positional.empty() || last.graph.vertices.size() >= JoinGraph::kMaxVertices / 2;
  return is_closed ? start_stage(plan) : plan.stages.back();
}

// Returns the predicates that are left for the next stage.
Steps add_positional_step(PathPlan& plan, const StepExpr& step, Language language) {
  const auto is_positional = [](const Expr* predicate) { return predicate->facts.is_positional(); };
  const Steps predicates = step.children;
  const auto first = std::find_if(predicates.begin(), predicates.end(), is_positional);
  const auto end = std::find_if(predicates.rbegin(), predicates.rend(), is_positional).base();
  const bool needs_contexts = step.axis != Axis::Child && step.axis != Axis::Attribute;
  const JoinGraph& so_far = open_stage(plan).graph;
  const Vertex& start = so_far.vertices[0];
  const bool is_fresh = so_far.vertices.size() == 1 && start.filters.empty() &&
                        start.conditions.empty() && start.name_filters.empty();
  Stage& stage = needs_contexts && !is_fresh ? start_stage(plan) : plan.stages.back();
  stage.output = GraphBuilder(stage.graph, language)
                     .add_step(stage.output, step, Steps(predicates.begin(), first));
  stage.axis = step.axis;
  stage.positional = Steps(first, end);
  return {end, predicates.end()};
}

}  // namespace

bool Anchor::is(const Expr& expr) const {
  return variable == kNoSlot
             ? expr.kind == ExprKind::ContextItem
             : expr.kind == ExprKind::Variable && expr.as<VariableExpr>().slot == variable;
}

bool Anchor::is_used_by(const Expr& expr) const {
  const std::vector<Slot>& free = expr.facts.free_variables;
  return variable == kNoSlot ? expr.facts.uses_focus()
                             : std::binary_search(free.begin(), free.end(), variable);
}

std::size_t plannable_steps(Steps steps) {
  const auto is_plannable = [](const Expr* expr) {
    if (expr->kind != ExprKind::Step || expr->facts.constructs) {
      return false;
    }
    const auto& step = expr->as<StepExpr>();
    return step.axis != Axis::Namespace && (step.axis != Axis::Preceding || !step.is_positional());
  };
  return static_cast<std::size_t>(std::find_if_not(steps.begin(), steps.end(), is_plannable) -
                                  steps.begin());
}

std::optional<Steps> steps_from(const Anchor& anchor, const Expr& expr) {
  if (anchor.is(expr)) {
    return Steps();
  }
  if (expr.kind != ExprKind::Path || !anchor.is(expr.child(0))) {
    return std::nullopt;
  }
  const Steps steps = expr.children_from(1);
  const bool reuses_variable =
      anchor.variable != kNoSlot && std::any_of(steps.begin(), steps.end(), [&](const Expr* step) {
        return anchor.is_used_by(*step);
      });
  return !reuses_variable && plannable_steps(steps) == steps.size() ? std::optional(steps)
                                                                    : std::nullopt;
}

bool has_positional_step(Steps steps) {
  return std::any_of(steps.begin(), steps.end(),
                     [](const Expr* step) { return step->as<StepExpr>().is_positional(); });
}

PathSet paths_reached(const Summary& summary, Steps steps) {
  PathSet paths = {kDocumentPath};
  for (const Expr* step : steps) {
    PathSet next = paths_matching(summary, step->as<StepExpr>().test);
    keep_related_paths(summary, paths, Relation::of(step->as<StepExpr>().axis), next);
    paths = std::move(next);
  }
  return paths;
}

std::optional<PathComparison> as_path_comparison(const Expr& expr, const Anchor& anchor) {
  const bool is_value_comparison = expr.kind == ExprKind::ValueCompare;
  if (expr.kind != ExprKind::GeneralCompare && !is_value_comparison) {
    return std::nullopt;
  }
  for (std::size_t side = 0; side < 2; ++side) {
    const std::optional<Steps> steps = steps_from(anchor, expr.child(side));
    const Facts& other = expr.child(1 - side).facts;
    const bool varies = anchor.variable == kNoSlot
                            ? other.uses_item || other.uses_position || other.uses_size
                            : anchor.is_used_by(expr.child(1 - side));
    if (steps && !varies && !other.constructs &&
        (!is_value_comparison || yields_at_most_one(*steps))) {
      const CompareOp op = expr.as<CompareExpr>().op;
      return PathComparison{
          *steps, {side == 0 ? op : mirrored(op), &expr.child(1 - side), is_value_comparison}};
    }
  }
  return std::nullopt;
}

const Expr& without_existence_call(const Expr& expr) {
  const bool is_redundant =
      expr.calls("boolean") || (expr.calls("exists") && expr.child(0).facts.only_nodes);
  return is_redundant ? without_existence_call(expr.child(0)) : expr;
}

VertexId GraphBuilder::add_steps(VertexId from, Steps steps) {
  for (const Expr* step : steps) {
    from = add_step(from, step->as<StepExpr>(), step->children);
  }
  return from;
}

VertexId GraphBuilder::add_step(VertexId from, const StepExpr& step, Steps predicates) {
  VertexId to = from;
  if (!is_any_self_step(step) || step.is_positional()) {
    Vertex vertex;
    vertex.name = describe(step.test);
    vertex.test = step.test;
    vertex.kinds = kinds_on(step.axis);
    vertex.owner = graph_.vertices[from].owner;
    to = graph_.add_vertex(std::move(vertex));
    graph_.edges.push_back({from, to, Relation::of(step.axis), {}, false});
  }
  for (const Expr* predicate : predicates) {
    add_predicate(to, *predicate, {});
  }
  return to;
}

void GraphBuilder::add_predicate(VertexId vertex, const Expr& expr, const Anchor& anchor) {
  check_stack();
  const Expr& test = without_existence_call(expr);
  const auto fits = [&](Steps steps) {
    return !has_positional_step(steps) &&
           graph_.vertices.size() + steps.size() <= JoinGraph::kMaxVertices;
  };
  const std::optional<Steps> steps = steps_from(anchor, test);
  const std::optional<PathComparison> comparison = as_path_comparison(test, anchor);
  if (test.kind == ExprKind::And) {
    for (const Expr* part : test.children) {
      add_predicate(vertex, *part, anchor);
    }
  } else if (steps && fits(*steps)) {
    add_steps(vertex, *steps);
  } else if (comparison && fits(comparison->steps) &&
             !anchor.is_used_by(*comparison->condition.constant)) {
    const VertexId compared = add_steps(vertex, comparison->steps);
    graph_.vertices[compared].conditions.push_back(comparison->condition);
  } else if (anchor.variable == kNoSlot && test.facts.uses_item && uses_only_the_name(test)) {
    graph_.vertices[vertex].name_filters.push_back(&test);
  } else {
    auto filter = std::make_shared<const Predicate>(plan_predicate(test, anchor, language_));
    graph_.vertices[vertex].filters.push_back(std::move(filter));
  }
}

PathPlan plan_path(Steps steps, Language language, std::optional<ValueCondition> condition) {
  PathPlan plan;
  start_stage(plan);
  for (const Expr* expr : steps) {
    const auto& step = expr->as<StepExpr>();
    const Relation relation = Relation::of(step.axis);
    plan.is_downward &= relation.is_down();
    if (plan.depth && plan.is_downward && relation.is_exact) {
      *plan.depth += relation.distance;
    } else {
      plan.depth.reset();
    }
    if (!step.is_positional()) {
      Stage& stage = open_stage(plan);
      stage.output =
          GraphBuilder(stage.graph, language).add_step(stage.output, step, step.children);
      continue;
    }
    for (const Expr* predicate : add_positional_step(plan, step, language)) {
      GraphBuilder(open_stage(plan).graph, language).add_predicate(0, *predicate, {});
    }
  }
  if (condition) {
    Stage& stage = open_stage(plan);
    stage.graph.vertices[stage.output].conditions.push_back(*condition);
  }
  // EXPLAIN tells the stages apart by what they return.
  std::map<std::string, int> uses;
  for (Stage& stage : plan.stages) {
    Vertex& output = stage.graph.vertices[stage.output];
    output.is_output = true;
    if (const int use = ++uses[output.name]; use > 1) {
      output.name += "#" + std::to_string(use);
    }
  }
  return plan;
}

std::vector<PlanNote> describe(const PathPlan& plan) {
  std::vector<PlanNote> notes;
  for (const Stage& stage : plan.stages) {
    notes.push_back(describe(stage.graph));
    for (const Expr* predicate : stage.positional) {
      notes.back().children.push_back(
          {"Position",
           stage.graph.vertices[stage.output].name + "[" + sketch(*predicate) + "]",
           {},
           {}});
    }
  }
  return notes;
}

}  // namespace xmlrox
