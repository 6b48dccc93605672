#include "plan/planner.hpp"

#include <algorithm>

#include "syntax/analysis.hpp"

namespace xmlrox {
namespace {

bool has_path(const Expr& expr) {
  return has_part(expr, [](const Expr& part) { return part.kind == ExprKind::Path; });
}

bool may_be_long_range(const Expr& expr) {
  static constexpr double kLongestListedRange = 100'000;
  return expr.kind == ExprKind::Range && std::ranges::any_of(expr.children, [](const Expr* bound) {
           return literal_number(*bound).value_or(kLongestListedRange) >= kLongestListedRange;
         });
}

bool is_light_itself(const Plan& plan) {
  using enum Op;
  if (plan.op == Call) {
    return plan.expr->calls({Fn::Sum, Fn::Avg, Fn::Min, Fn::Max, Fn::Number, Fn::StringLength,
                             Fn::Contains, Fn::StartsWith, Fn::EndsWith, Fn::Matches});
  }
  return is_any_of(plan.op, Literal, Variable, Global, Focus, Root, Memo, Compare, Count, And, Or,
                   Not, Boolean, Exists, SemiJoin, Pipeline, Position) ||
         (plan.op == Graph && plan.as<GraphPlan>().variables.empty() &&
          plan.as<GraphPlan>().path.depth) ||
         (plan.op == Operator && plan.expr->kind == ExprKind::Arithmetic);
}

}  // namespace

QueryPlan::QueryPlan(NormalForm form) : form_(std::move(form)) {
  Planner(*this).plan_module();
}

std::vector<const GraphPlan*> graphs_from_focus(const Plan& plan) {
  const Plan* own = &plan;
  std::vector<const GraphPlan*> graphs;
  for (const Plan* term : plan.op == Op::Union ? plan.inputs : PlanSpan(&own, 1)) {
    if (term->op != Op::Pipeline || term->inputs.size() != 2 || term->input(1).op != Op::Graph ||
        (term->input(0).op != Op::Root && term->input(0).expr->kind != ExprKind::ContextItem)) {
      return {};
    }
    graphs.push_back(&term->input(1).as<GraphPlan>());
  }
  return graphs;
}

void Planner::plan_module() {
  const auto widen_frame = [&](const Body& body) {
    Body& largest = query_.largest_frame_;
    largest = {nullptr, std::max(largest.slots, body.slots), std::max(largest.memos, body.memos)};
  };
  for (const auto& expr : module_.exprs) {
    if (expr->kind == ExprKind::InlineFunction) {
      widen_frame(expr->as<InlineFunctionExpr>().function.body);
    }
  }
  for_each_body(module_, [&](Body& body, Function* /*function*/) {
    widen_frame(body);
    value(*body.expr);
    mark_subplans(*body.expr);
  });
  // Inputs are made before their operators, but for a few that are then taken as heavy.
  for (const std::unique_ptr<Plan>& plan : query_.plans_) {
    plan->is_light = is_light_itself(*plan) && std::ranges::all_of(plan->inputs, &Plan::is_light);
  }
}

QueryPlan::ExprPlans& Planner::plans_of(const Expr& expr) {
  query_.by_expr_.resize(module_.exprs.size());
  return query_.by_expr_[expr.id];
}

// Where the evaluator has to run an expression, it hands back the parts that read much. A call
// stays with it, since a recursion through both would need several times the stack.
Planner::Weight Planner::mark_subplans(const Expr& expr) {
  using enum ExprKind;
  check_stack();
  Weight weight = {false, expr.kind == UserCall || expr.kind == DynamicCall};
  for (const Expr* child : expr.children) {
    const Weight own = mark_subplans(*child);
    weight.reads_much |= own.reads_much;
    weight.calls_functions |= own.calls_functions;
  }
  if (expr.kind == InlineFunction) {
    mark_subplans(*expr.as<InlineFunctionExpr>().function.body.expr);
  } else if (expr.kind == Step) {
    const Axis axis = expr.as<StepExpr>().axis;
    weight.reads_much |= axis == Axis::Descendant || axis == Axis::DescendantOrSelf ||
                         !expr.facts.free_variables.empty();
  } else if (expr.kind == Filter) {
    weight.reads_much |= std::ranges::any_of(expr.children_from(1), [](const Expr* predicate) {
      return predicate->facts.uses_item && !predicate->facts.free_variables.empty();
    });
  }
  weight.reads_much |=
      expr.kind == Root || expr.calls({Fn::Doc, Fn::Collection}) || expr.kind == GroupByClause;
  const bool is_candidate =
      expr.kind == Path || expr.kind == Filter || expr.kind == Flwor || expr.calls(Fn::Count);
  if (is_candidate && weight.reads_much && !weight.calls_functions && !expr.facts.traces) {
    const Plan* plan = value(expr);
    edit(module_, expr).has_subplan =
        (plan->op == Op::Memo ? plan->input(0) : *plan).op != Op::Evaluator;
  }
  return weight;
}

const Plan* Planner::value(const Expr& expr) {
  check_stack();
  check_interrupts();
  if (const Plan* known = plans_of(expr).value) {
    return known;
  }
  const Expr* named = is_in_per_value_ || !uses_per_path_ ? nullptr : sole_named_operand(expr);
  const Expr* operand =
      named != nullptr || is_in_per_value_ || !uses_per_value_ ? named : sole_text_operand(expr);
  const bool was_in_per_value =
      std::exchange(is_in_per_value_, is_in_per_value_ || operand != nullptr);
  const Plan* plan =
      expr.facts.traces ? left_to_evaluator(expr, "trace() shows its order") : operator_for(expr);
  is_in_per_value_ = was_in_per_value;
  if (operand != nullptr) {
    plan = &make(named != nullptr ? Op::PerPath : Op::PerValue, expr, {plan, value(*operand)});
  }
  if (expr.memo != kNoSlot) {
    plan = &make(Op::Memo, expr, {plan});
  }
  return plans_of(expr).value = plan;
}

const Plan* Planner::test(const Expr& expr) {
  if (const Plan* known = plans_of(expr).test) {
    return known;
  }
  const Plan* plan = value(expr);
  if (expr.facts.only_nodes) {
    plan = &make(Op::Exists, expr, {plan});
  }
  plan = expr.memo == kNoSlot ? semi_join(expr, plan) : plan;
  return plans_of(expr).test = plan;
}

Plans Planner::values(ExprSpan exprs) {
  Plans plans;
  plans.reserve(exprs.size());
  for (const Expr* expr : exprs) {
    plans.push_back(value(*expr));
  }
  return plans;
}

Plans Planner::tests(ExprSpan exprs) {
  Plans plans;
  plans.reserve(exprs.size());
  for (const Expr* expr : exprs) {
    plans.push_back(test(*expr));
  }
  return plans;
}

const Plan* Planner::left_to_evaluator(const Expr& expr, const char* reason) {
  auto& plan = make<EvaluatorPlan>(Op::Evaluator, expr);
  plan.reason = reason;
  return &plan;
}

// Its value is made of those of its inputs.
const Plan* Planner::branches(Op op, const Expr& expr, Plans inputs) {
  Plan& plan = make(op, expr, std::move(inputs));
  plan.builds_elements = std::ranges::any_of(plan.inputs, &Plan::builds_elements);
  return &plan;
}

const Plan* Planner::operator_for(const Expr& expr) {
  using enum ExprKind;
  switch (expr.kind) {
    case Literal:
      return &make(Op::Literal, expr);
    case Variable:
      return &make(Op::Variable, expr);
    case Global:
      return &make(Op::Global, expr);
    case ContextItem:
      return &make(Op::Focus, expr);
    case Root:
      return &make(Op::Root, expr);
    case Comma:
      return branches(Op::Sequence, expr, values(expr.children));
    case Placeholder:
      return &make(Op::Sequence, expr);
    case And:
    case Or:
      return &make(expr.kind == And ? Op::And : Op::Or, expr, tests(expr.children));
    case GeneralCompare:
      if (may_be_long_range(expr.child(1))) {
        return left_to_evaluator(expr, "it compares with a range without listing it");
      }
      [[fallthrough]];
    case ValueCompare:
    case NodeCompare: {
      const Plan* comparison = &make(Op::Compare, expr, values(expr.children));
      return plans_of(expr).comparison = comparison;
    }
    case Union:
      return &make(Op::Union, expr, values(expr.children));
    case Filter:
      if (module_.is_xpath1() && !expr.child(0).facts.only_nodes) {
        return left_to_evaluator(expr, "it may not filter nodes");
      }
      [[fallthrough]];
    case Path:
    case SimpleMap:
      return pipeline(expr);
    case BuiltinCall:
      return call(expr);
    case UserCall: {
      const Function& function = *expr.as<CallExpr>().function;
      const bool is_planned = has_path(*function.body.expr);
      Plan& plan = make(is_planned ? Op::UserCall : Op::Operator, expr, values(expr.children));
      plan.builds_elements = is_planned && function.constructs;
      return &plan;
    }
    case If:
      return branches(Op::If, expr,
                      {test(expr.child(0)), value(expr.child(1)), value(expr.child(2))});
    case Switch:
    case Typeswitch: {
      Plans inputs = {value(expr.child(0))};
      for (const Expr* branch : expr.children_from(1)) {
        std::ranges::copy(values(branch->children), std::back_inserter(inputs));
      }
      return branches(expr.kind == Switch ? Op::Switch : Op::Typeswitch, expr, std::move(inputs));
    }
    case Try:
      return &make(Op::Try, expr, {value(expr.child(0))});
    case Flwor:
      return flwor(expr);
    case Some:
    case Every:
      return left_to_evaluator(expr, "its rule is turned off");
    case FunctionRef:
    case InlineFunction:
      return left_to_evaluator(expr, "it makes a function");
    case Lookup:
      return expr.children.size() == 1 || !expr.child(1).facts.may_fail
                 ? &make(Op::Operator, expr, values(expr.children))
                 : left_to_evaluator(expr,
                                     "its key is computed only if there is a map or an array");
    case Constructor:
      if (constructs_kind(expr, NodeKind::Element) || constructs_kind(expr, NodeKind::Document)) {
        Plan& plan = make(Op::Element, expr, values(expr.children));
        plan.builds_elements = true;
        return &plan;
      }
      [[fallthrough]];
    default:
      return &make(Op::Operator, expr, values(expr.children));
  }
}

const Plan* Planner::call(const Expr& call) {
  switch (call.function_id()) {
    case Fn::Position:
    case Fn::Last:
      return &make(Op::Focus, call);
    case Fn::Not:
    case Fn::Boolean:
      return &make(call.calls(Fn::Not) ? Op::Not : Op::Boolean, call, tests(call.children));
    case Fn::Exists:
    case Fn::Empty: {
      const Plan* exists = &make(Op::Exists, call.child(0), values(call.children));
      return &make(call.calls(Fn::Exists) ? Op::Boolean : Op::Not, call, {exists});
    }
    case Fn::Count:
      if (!module_.is_xpath1() || call.child(0).facts.only_nodes) {
        return &make(Op::Count, call, values(call.children));
      }
      break;
    case Fn::Collection:
      return &make(Op::Documents, call, values(call.children));
    case Fn::Subsequence:
      return &make(Op::Limit, call, values(call.children));
    default:
      break;
  }
  return &make(Op::Call, call, values(call.children));
}

}  // namespace xmlrox
