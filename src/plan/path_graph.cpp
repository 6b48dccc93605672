#include "plan/path_graph.hpp"

#include <algorithm>
#include <map>

#include "graph/value_conditions.hpp"

namespace xmlrox {
namespace {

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

bool is_name_test(const Expr& expr) {
  return expr.calls({Fn::LocalName, Fn::Name, Fn::NamespaceUri}) &&
         (expr.children.empty() || expr.child(0).kind == ExprKind::ContextItem);
}

bool is_self_test(const Expr& expr) {
  return is_path_of_steps(expr) && expr.child(0).kind == ExprKind::ContextItem &&
         expr.children.size() == 2 && expr.child(1).as<StepExpr>().axis == Axis::Self &&
         !has_predicates(expr);
}

bool uses_only_the_name(const Expr& expr, bool is_test) {
  check_stack();
  if (!expr.facts.uses_focus() || is_name_test(expr) || (is_test && is_self_test(expr))) {
    return !expr.facts.constructs;
  }
  const bool tests_parts =
      expr.kind == ExprKind::And || expr.kind == ExprKind::Or || expr.calls(Fn::Not);
  const bool passes_focus_on = tests_parts || is_comparison(expr.kind) ||
                               (expr.kind == ExprKind::BuiltinCall && !expr.facts.constructs &&
                                (expr.as<CallExpr>().builtin->flags & kUsesFocus) == 0);
  return passes_focus_on && std::ranges::all_of(expr.children, [&](const Expr* part) {
           return uses_only_the_name(*part, tests_parts);
         });
}

bool is_date_or_moment(AtomicType type) {
  return is_any_of(type, AtomicType::Date, AtomicType::DateTime);
}

// How `operand` reads the nodes of its only child; nothing for any other function of them.
std::optional<ValueCondition::Reading> conversion_of(const Expr& operand, CompareOp op) {
  using enum ValueCondition::Reading;
  if (operand.children.size() != 1 || op == CompareOp::NotEqual) {
    return std::nullopt;
  }
  if (operand.calls({Fn::String, Fn::Number})) {
    return operand.calls(Fn::String) ? AsStringOrEmpty : AsNumber;
  }
  const AtomicType type =
      operand.kind == ExprKind::Cast ? operand.as<CastExpr>().target.type : AtomicType::AnyAtomic;
  if (is_numeric(type) && type != AtomicType::Float) {
    return AsNumber;
  }
  if (is_date_or_moment(type)) {
    return AsDate;
  }
  return type == AtomicType::String ? std::optional(AsString) : std::nullopt;
}

bool is_same_for_all_nodes(const Expr& constant) {
  return !constant.facts.uses_focus() && !constant.facts.constructs &&
         constant.kind != ExprKind::Range;
}

std::optional<PathComparison> as_prefix_test(const Expr& call) {
  const Expr& operand = call.child(0);
  const Expr& prefix = call.child(1);
  const auto steps = branch_steps(
      operand.calls(Fn::String) && operand.children.size() == 1 ? operand.child(0) : operand);
  const bool may_be_text = prefix.facts.only_texts() || prefix.facts.type == AtomicType::AnyAtomic;
  if (!steps || !may_be_text || !is_same_for_all_nodes(prefix)) {
    return std::nullopt;
  }
  return PathComparison{
      *steps, {CompareOp::GreaterOrEqual, &prefix, ValueCondition::Reading::ByPrefix, nullptr}};
}

std::optional<PathComparison> as_text_search(const Expr& search) {
  const auto steps = branch_steps(search.child(0));
  if (!steps || search.children.size() > 2 || !is_same_for_all_nodes(search.child(1))) {
    return std::nullopt;
  }
  return PathComparison{
      *steps, {CompareOp::GreaterOrEqual, search.children[1], ValueCondition::Reading::ByWords}};
}

// contains, ends-with or matches.
std::optional<PathComparison> as_substring_test(const Expr& call) {
  using enum ValueCondition::Reading;
  const Expr& sought = call.child(1);
  ValueCondition condition = {CompareOp::GreaterOrEqual, &sought,
                              call.calls(Fn::Matches) ? ByRegex : BySubstring};
  if (call.children.size() > 2) {
    const Expr& flags = call.child(2);
    if (condition.reading != ByRegex || flags.kind != ExprKind::Literal ||
        !flags.facts.only_texts()) {
      return std::nullopt;
    }
    condition.regex_flags = flags.as<LiteralExpr>().value.string();
  }
  const Expr* operand = call.children[0];
  for (; operand->calls({Fn::String, Fn::NormalizeSpace, Fn::LowerCase}) &&
         operand->children.size() == 1;
       operand = operand->children[0]) {
    if (operand->calls(Fn::LowerCase)) {
      if (!is_any_of(condition.regex_flags, "", "i")) {
        return std::nullopt;
      }
      condition.regex_flags = "i";
    }
  }
  const auto steps = branch_steps(*operand);
  if (!steps || (!steps->empty() && steps->back()->as<StepExpr>().axis == Axis::Attribute) ||
      !is_same_for_all_nodes(sought)) {
    return std::nullopt;
  }
  // A pattern without a literal part may match the lack of a node.
  const bool is_of_use =
      sought.kind == ExprKind::Literal
          ? sought.facts.only_texts() &&
                literal_part_of(condition, sought.as<LiteralExpr>().value.string())
          : (sought.facts.only_texts() || sought.facts.type == AtomicType::AnyAtomic) &&
                (condition.reading == BySubstring || steps->empty());
  return is_of_use ? std::optional(PathComparison{*steps, condition}) : std::nullopt;
}

// Whether an earlier predicate may be there to keep from a comparison the values that make it fail.
bool is_guarded(const Expr& predicate, ExprSpan earlier) {
  if (!predicate.facts.may_fail || !is_comparison(predicate.kind)) {
    return false;
  }
  constexpr std::size_t kFurthestGuard = 16;
  const Expr& operand = predicate.child(0);
  return std::ranges::any_of(
      earlier.last(std::min(earlier.size(), kFurthestGuard)), [&](const Expr* guard) {
        const bool is_other_bound = is_comparison(guard->kind) && guard->facts.may_fail &&
                                    are_equal(guard->child(0), operand);
        return !is_other_bound && !are_equal(*guard, operand) &&
               has_part(*guard, [&](const Expr& part) { return are_equal(part, operand); });
      });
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
ExprSpan add_positional_step(PathPlan& plan, const StepExpr& step) {
  const ExprSpan predicates = step.children;
  const auto first = std::find_if(predicates.begin(), predicates.end(), is_positional);
  const auto end = std::find_if(predicates.rbegin(), predicates.rend(), is_positional).base();
  const bool needs_contexts = step.axis != Axis::Child && step.axis != Axis::Attribute;
  const JoinGraph& so_far = open_stage(plan).graph;
  const Vertex& start = so_far.vertices[0];
  const bool is_fresh = so_far.vertices.size() == 1 && start.filters.empty() &&
                        start.conditions.empty() && start.name_filters.empty();
  Stage& stage = needs_contexts && !is_fresh ? start_stage(plan) : plan.stages.back();
  stage.output =
      GraphBuilder(stage.graph).add_step(stage.output, step, ExprSpan(predicates.begin(), first));
  stage.axis = step.axis;
  stage.positional = ExprSpan(first, end);
  return {end, predicates.end()};
}

}  // namespace

std::size_t plannable_steps(ExprSpan steps) {
  const auto is_plannable = [](const Expr* expr) {
    if (expr->kind != ExprKind::Step || expr->facts.traces) {
      return false;
    }
    const auto& step = expr->as<StepExpr>();
    return step.axis != Axis::Namespace && (step.axis != Axis::Preceding || !step.is_positional());
  };
  return static_cast<std::size_t>(std::find_if_not(steps.begin(), steps.end(), is_plannable) -
                                  steps.begin());
}

std::optional<ExprSpan> branch_steps(const Expr& expr, Slot variable) {
  const auto is_start = [&](const Expr& start) {
    return variable == kNoSlot ? start.kind == ExprKind::ContextItem : is_variable(start, variable);
  };
  if (is_start(expr)) {
    return ExprSpan();
  }
  if (expr.kind != ExprKind::Path || !is_start(expr.child(0))) {
    return std::nullopt;
  }
  const ExprSpan steps = expr.children_from(1);
  return plannable_steps(steps) == steps.size() && !has_positional_step(steps)
             ? std::optional(steps)
             : std::nullopt;
}

bool has_positional_step(ExprSpan steps) {
  return std::ranges::any_of(steps,
                             [](const Expr* step) { return step->as<StepExpr>().is_positional(); });
}

bool is_countable_step(ExprSpan steps) {
  const auto& step = steps[0]->as<StepExpr>();
  const bool goes_down = step.axis == Axis::Child || step.axis == Axis::Attribute;
  const bool goes_up = step.axis == Axis::Self || step.axis == Axis::Parent ||
                       step.axis == Axis::Ancestor || step.axis == Axis::AncestorOrSelf;
  return steps.size() == 1 && step.children.empty() && (goes_up || (goes_down && !step.test.local));
}

PathSet paths_reached(const Summary& summary, ExprSpan steps) {
  PathSet paths = {kDocumentPath};
  for (const Expr* step : steps) {
    PathSet next = paths_matching(summary, step->as<StepExpr>().test);
    keep_related_paths(summary, paths, Relation::of(step->as<StepExpr>().axis), next);
    paths = std::move(next);
  }
  return paths;
}

std::optional<PathComparison> as_path_comparison(const Expr& expr) {
  if (expr.calls(Fn::StartsWith) && expr.children.size() == 2) {
    return as_prefix_test(expr);
  }
  if (expr.kind == ExprKind::ContainsText) {
    return as_text_search(expr);
  }
  if (expr.calls({Fn::Contains, Fn::EndsWith, Fn::Matches})) {
    return as_substring_test(expr);
  }
  for (std::size_t side = 0; side < 2 && is_comparison(expr.kind); ++side) {
    const Expr& constant = expr.child(1 - side);
    const CompareOp op =
        side == 0 ? expr.as<CompareExpr>().op : mirrored(expr.as<CompareExpr>().op);
    const Expr& operand = expr.child(side);
    const auto conversion = conversion_of(operand, op);
    const auto steps = branch_steps(conversion ? operand.child(0) : operand);
    const AtomicType type = constant.facts.type;
    const bool may_be_tested = type == AtomicType::AnyAtomic || is_numeric(type) ||
                               is_date_or_moment(type) || constant.facts.only_texts();
    if (steps && may_be_tested && is_same_for_all_nodes(constant)) {
      using enum ValueCondition::Reading;
      const auto plain = expr.kind == ExprKind::ValueCompare ? AsString : AsItIs;
      const auto reading = conversion.value_or(is_date_or_moment(type) ? AsDate : plain);
      const ValueCondition condition = {op, &constant, reading, &expr};
      return reading == AsItIs || may_use_index(condition)
                 ? std::optional(PathComparison{*steps, condition})
                 : std::nullopt;
    }
  }
  return std::nullopt;
}

VertexId GraphBuilder::add_steps(VertexId from, ExprSpan steps) {
  for (const Expr* step : steps) {
    from = add_step(from, step->as<StepExpr>(), step->children);
  }
  return from;
}

VertexId GraphBuilder::add_step(VertexId from, const StepExpr& step, ExprSpan predicates) {
  VertexId to = from;
  if (!is_any_node_step(step, Axis::Self) || step.is_positional()) {
    Vertex vertex;
    vertex.name = describe(step.test);
    vertex.test = step.test;
    vertex.kinds = kinds_on(step.axis);
    vertex.owner = graph_.vertices[from].owner;
    to = graph_.add_vertex(std::move(vertex));
    graph_.edges.push_back({from, to, Relation::of(step.axis), {}, false});
  }
  add_predicates(to, predicates);
  return to;
}

void GraphBuilder::add_predicates(VertexId vertex, ExprSpan predicates) {
  for (std::size_t index = 0; index < predicates.size(); ++index) {
    if (is_guarded(*predicates[index], predicates.first(index))) {
      graph_.vertices[vertex].filters.push_back(predicates[index]);
    } else {
      add_predicate(vertex, *predicates[index]);
    }
  }
}

void GraphBuilder::add_predicate(VertexId vertex, const Expr& predicate) {
  check_stack();
  const auto fits = [&](ExprSpan steps) {
    return graph_.vertices.size() + steps.size() <= JoinGraph::kMaxVertices;
  };
  if (const auto steps = branch_steps(predicate); steps && fits(*steps)) {
    add_steps(vertex, *steps);
    return;
  }
  if (const auto comparison = as_path_comparison(predicate);
      comparison && fits(comparison->steps)) {
    const VertexId compared = add_steps(vertex, comparison->steps);
    graph_.vertices[compared].conditions.push_back(comparison->condition);
    if (comparison->condition.is_exact()) {
      return;
    }
  }
  // There is no tuple without an item for each for clause.
  const bool is_loop = predicate.calls(Fn::Exists) && predicate.child(0).kind == ExprKind::Flwor;
  for (const Expr* clause : is_loop ? predicate.child(0).children_from(0) : ExprSpan()) {
    const auto steps = is_plain_for(*clause) && clause->facts.free_variables.empty() &&
                               !clause->child(0).facts.may_fail
                           ? branch_steps(clause->child(0))
                           : std::nullopt;
    if (steps && has_predicates(clause->child(0)) && fits(*steps)) {
      add_steps(vertex, *steps);
    }
  }
  Vertex& own = graph_.vertices[vertex];
  const bool is_of_name = predicate.facts.uses_item && uses_only_the_name(predicate, true);
  (is_of_name ? own.name_filters : own.filters).push_back(&predicate);
}

PathPlan plan_path(ExprSpan steps) {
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
      stage.output = GraphBuilder(stage.graph).add_step(stage.output, step, step.children);
      continue;
    }
    if (const ExprSpan later = add_positional_step(plan, step); !later.empty()) {
      GraphBuilder(open_stage(plan).graph).add_predicates(0, later);
    }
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
