#include "flwor/flwor_plans.hpp"

#include <set>

namespace xmlrox {
namespace {

struct LoopDescriber {
  void visit_body(const Body& body, bool is_repeated) const {
    if (body.expr != nullptr) {
      LoopDescriber{plans, describe_path, notes, {}}.visit(*body.expr, is_repeated);
    }
  }

  // An index is built only for what is evaluated more than once.
  void visit(const Expr& expr, bool is_repeated) {
    check_stack();
    check_interrupts();
    if (expr.kind == ExprKind::Path || expr.kind == ExprKind::Filter) {
      return visit_path(expr, is_repeated);
    }
    if (expr.kind == ExprKind::InlineFunction) {
      return visit_body(expr.as<InlineFunctionExpr>().function.body, true);
    }
    for (std::size_t index = 0; index < expr.children.size();) {
      const ExprKind kind = expr.child(index).kind;
      if (kind == ExprKind::LetClause && !is_repeated) {
        steady.insert(expr.child(index).as<BindingExpr>().variable().slot);
      }
      if (kind == ExprKind::ForClause) {
        index = visit_for(expr, index, is_repeated);
      } else {
        visit(expr.child(index++), is_repeated);
      }
      is_repeated |= kind == ExprKind::ForClause || kind == ExprKind::WindowClause ||
                     expr.kind == ExprKind::SimpleMap;
    }
  }

  void visit_path(const Expr& expr, bool is_repeated) {
    is_repeated &= expr.memo == kNoSlot;
    const Expr& start = expr.child(0);
    const bool is_walked = start.kind == ExprKind::Variable
                               ? !steady.contains(start.as<VariableExpr>().slot)
                               : is_repeated && start.kind != ExprKind::Root;
    visit(start, is_repeated);
    if (const auto& path = plans.of_path(expr).path; path && is_repeated) {
      notes.push_back({"Index", describe(path->correlation), {}, {}});
    } else if (!is_walked) {
      describe_path(expr);
    }
    for (const Expr* part : expr.children_from(1)) {
      visit(*part, true);
    }
  }

  // Returns the next clause.
  std::size_t visit_for(const Expr& flwor, std::size_t clause, bool is_repeated) {
    const FlworPlans::Plan& plan = plans.of_clause(flwor, clause);
    const Takeover* takeover = nullptr;
    if (plan.loop && is_repeated) {
      visit(flwor.child(clause), false);
      notes.push_back({"Index", describe(plan.loop->correlation), {}, {}});
      takeover = &plan.loop->takeover;
    } else if (plan.graph) {
      for (const LoopGraph::Start& start : plan.graph->starts) {
        visit(*start.expr, is_repeated);
      }
      notes.push_back({"Loop", describe_variables(*plan.graph), {}, {describe(plan.graph->graph)}});
      takeover = &plan.graph->takeover;
    } else {
      visit(flwor.child(clause), is_repeated);
      return clause + 1;
    }
    for (const Takeover::Part& rest : takeover->rest) {
      visit(*rest.expr, true);
    }
    return takeover->next_clause;
  }

  const FlworPlans& plans;
  Callback<void(const Expr&)> describe_path;
  std::vector<PlanNote>& notes;
  std::set<Slot> steady;  // the variables that are bound outside all loops
};

}  // namespace

std::unique_ptr<FlworPlans::Plan>& FlworPlans::place_of(const Expr& expr) const {
  plans_.resize(module_.exprs.size());
  return plans_[expr.id];
}

const FlworPlans::Plan& FlworPlans::of_clause(const Expr& flwor, std::size_t clause) const {
  std::unique_ptr<Plan>& place = place_of(flwor.child(clause));
  if (!place) {
    auto plan = std::make_unique<Plan>();
    if (flwor.child(clause).kind == ExprKind::LetClause) {
      plan->is_only_counted = is_only_counted(flwor, clause);
    } else {
      plan->loop = plan_correlated_loop(flwor, clause);
      plan->graph = plan_loop_graph(flwor, clause);
    }
    place = std::move(plan);
  }
  return *place;
}

const FlworPlans::Plan& FlworPlans::of_path(const Expr& expr) const {
  std::unique_ptr<Plan>& place = place_of(expr);
  if (!place) {
    // XPath 1.0 has no variable that changes.
    place = std::make_unique<Plan>(
        Plan{{}, {}, module_.is_xpath1() ? std::nullopt : plan_correlated_path(expr), false});
  }
  return *place;
}

void FlworPlans::describe(Callback<void(const Expr&)> describe_path,
                          std::vector<PlanNote>& notes) const {
  const LoopDescriber describer{*this, describe_path, notes, {}};
  for (const Global& global : module_.globals) {
    describer.visit_body(global.initializer, false);
  }
  for (const auto& [key, function] : module_.functions) {
    describer.visit_body(function.body, true);
  }
  describer.visit_body(module_.body, false);
}

}  // namespace xmlrox
