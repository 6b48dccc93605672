#include "syntax/analysis.hpp"

namespace xmlrox {
namespace {

bool ends_in_constructor(const Expr* expr) {
  while (expr->kind == ExprKind::Flwor) {
    expr = &expr->last_child();
  }
  return expr->kind == ExprKind::Constructor;
}

// Looks only where an expression is evaluated exactly once, and with the same focus.
bool replace_in_content(Module& module, const Expr& owner, Slot slot, const Expr* value) {
  check_stack();
  check_interrupts();
  if (owner.kind != ExprKind::Constructor && owner.kind != ExprKind::Comma) {
    return false;
  }
  for (const Expr*& part : edit(module, owner).children) {
    if (part->kind == ExprKind::Variable && part->as<VariableExpr>().slot == slot) {
      part = value;
      return true;
    }
    if (replace_in_content(module, *part, slot, value)) {
      return true;
    }
  }
  return false;
}

}  // namespace

void inline_constructed_lets(Module& module, Expr& flwor) {
  while (flwor.children.size() > 1) {
    const auto place = flwor.children.end() - 2;
    const Expr& clause = **place;
    if (clause.kind != ExprKind::LetClause || !ends_in_constructor(&clause.child(0))) {
      return;
    }
    const Binding& variable = clause.as<BindingExpr>().variable();
    if (variable.uses != 1 || variable.type ||
        !replace_in_content(module, flwor.last_child(), variable.slot, &clause.child(0))) {
      return;
    }
    flwor.children.erase(place);
  }
  flwor.kind = ExprKind::Comma;
}

}  // namespace xmlrox
