// The part of a Planner for FLWOR expressions.
#include <algorithm>

#include "plan/planner.hpp"

namespace xmlrox {
namespace {

// Keeps the planning of a very long FLWOR linear.
constexpr std::size_t kClausesLookedAhead = 32;

// The last count that passes `where $n <= 5` or the like.
std::uint64_t last_wanted_count(const Expr& counter, const Expr& next) {
  if (next.kind != ExprKind::WhereClause || !is_comparison(next.child(0).kind)) {
    return UINT64_MAX;
  }
  const auto& comparison = next.child(0).as<CompareExpr>();
  const double bound = literal_number(comparison.child(1)).value_or(-1);
  return (is_upper_bound(comparison.op) || comparison.op == CompareOp::Equal) && bound >= 0 &&
                 bound < UINT32_MAX &&
                 is_variable(comparison.child(0), counter.as<BindingExpr>().variable().slot)
             ? static_cast<std::uint64_t>(bound)
             : UINT64_MAX;
}

bool is_only_counted(Slot slot, ExprSpan exprs) {
  check_stack();
  return std::ranges::all_of(exprs, [&](const Expr* expr) {
    check_interrupts();
    return !expr->uses(slot) || (expr->calls(Fn::Count) && is_variable(expr->child(0), slot)) ||
           (!expr->children.empty() && is_only_counted(slot, expr->children));
  });
}

// A let that only atomizes a key of the group by after it, which can read the nodes' texts itself.
bool is_atomized_key(const Expr& flwor, std::size_t index) {
  const auto& let = flwor.child(index).as<BindingExpr>();
  const ExprSpan later = flwor.children_from(index + 1);
  const ExprSpan near = later.first(std::min(later.size(), kClausesLookedAhead));
  const auto use = std::ranges::find_if(near, [&](const Expr* next) {
    return next->kind != ExprKind::LetClause || next->uses(let.variable().slot);
  });
  return let.child(0).calls(Fn::Data) && !let.child(0).children.empty() && !let.variable().type &&
         use != near.end() && (*use)->kind == ExprKind::GroupByClause &&
         (*use)->uses(let.variable().slot);
}

}  // namespace

const Plan* Planner::flwor(const Expr& flwor) {
  Plans inputs;
  for (std::size_t index = 0; index + 1 < flwor.children.size();) {
    const Plan* join = graph_join(flwor, index);
    inputs.push_back(join != nullptr ? join : clause(flwor, index++));
  }
  inputs.push_back(value(flwor.last_child()));
  Plan& plan = make(Op::Flwor, flwor, std::move(inputs));
  plan.builds_elements = plan.inputs.back()->builds_elements;
  return &plan;
}

const Plan* Planner::clause(const Expr& flwor, std::size_t index) {
  const Expr& clause = flwor.child(index);
  switch (clause.kind) {
    case ExprKind::LetClause:
      return &make(
          Op::Let, clause,
          {value(is_atomized_key(flwor, index) ? clause.child(0).child(0) : clause.child(0))});
    case ExprKind::WhereClause:
      return &make<WherePlan>(Op::Where, clause, tests(clause.children));
    case ExprKind::CountClause: {
      auto& counter = make<CounterPlan>(Op::Counter, clause);
      counter.limit = last_wanted_count(clause, flwor.child(index + 1));
      return &counter;
    }
    case ExprKind::WindowClause:
      return &make(Op::Window, clause);
    case ExprKind::OrderByClause:
      return &make(Op::Sort, clause, values(clause.children));
    case ExprKind::GroupByClause: {
      auto& group = make<GroupPlan>(Op::Group, clause, values(clause.children));
      for (const Slot slot : clause.as<KeysExpr>().carried) {
        (is_only_counted(slot, flwor.children_from(index + 1)) ? group.counted : group.held)
            .push_back(slot);
      }
      return &group;
    }
    default:
      break;
  }
  Plan& plan = make(Op::For, clause, values(clause.children));
  const auto& loop = clause.as<ForExpr>();
  std::vector<const Expr*> conditions;
  std::vector<Slot> unbound = {loop.position().slot};
  const ExprSpan later = flwor.children_from(index + 1);
  for (const Expr* next : later.first(std::min(later.size(), kClausesLookedAhead))) {
    if (next->kind == ExprKind::WhereClause) {
      conditions.push_back(next->children[0]);
    } else if (next->kind == ExprKind::LetClause || is_plain_for(*next)) {
      unbound.push_back(next->as<BindingExpr>().variable().slot);
    } else {
      break;
    }
  }
  if (const Plan* join =
          loop.allows_empty ? nullptr : value_join(conditions, loop.variable().slot, unbound)) {
    plan.inputs.push_back(join);
  }
  return &plan;
}

}  // namespace xmlrox
