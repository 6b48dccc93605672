// The part of a Rewriter that makes and copies expressions.
#include "base/host.hpp"
#include "rewrite/rewriter.hpp"

namespace xmlrox {

Expr& Rewriter::adopt(std::unique_ptr<Expr> expr) {
  spend(1);
  expr->id = static_cast<std::uint32_t>(module_.exprs.size());
  return *module_.exprs.emplace_back(std::move(expr));
}

const Expr* Rewriter::call(Fn function, const Expr& like, Exprs arguments) {
  auto& call = make<CallExpr>(ExprKind::BuiltinCall, like, std::move(arguments));
  call.arity = call.children.size();
  call.builtin = module_.library->find(ns::kFunctions, function_name(function), call.arity);
  call.name = call.builtin->name;
  return &call;
}

const Expr* Rewriter::literal(Item value, const Expr& like) {
  auto& literal = make<LiteralExpr>(ExprKind::Literal, like);
  literal.value = std::move(value);
  return &literal;
}

const Expr* Rewriter::variable(const Binding& binding, const Expr& like) {
  auto& variable = make<VariableExpr>(ExprKind::Variable, like);
  variable.name = binding.name;
  variable.slot = binding.slot;
  return &variable;
}

const Expr* Rewriter::compare(CompareOp op, const Expr* left, const Expr* right) {
  auto& comparison = make<CompareExpr>(ExprKind::GeneralCompare, *left, {left, right});
  comparison.op = op;
  return &comparison;
}

StepExpr& Rewriter::step(Axis axis, NodeTest test, const Expr& like) {
  auto& step = make<StepExpr>(ExprKind::Step, like);
  step.axis = axis;
  step.test = std::move(test);
  return step;
}

Binding Rewriter::new_variable(QName name) {
  return {std::move(name), body_.slots++, {}};
}

const Expr* Rewriter::as_condition(const Expr* expr) {
  return expr->facts.may_be_numeric ? call(Fn::Boolean, *expr, {expr}) : expr;
}

const Expr* Rewriter::copy(const Expr& expr) {
  std::map<Slot, Slot> slots;
  return copy(expr, slots);
}

const Expr* Rewriter::copy(const Expr& expr, std::map<Slot, Slot>& slots) {
  check_stack();
  Expr& twin = adopt(shallow_copy(expr));
  if (twin.kind == ExprKind::Variable) {
    Slot& slot = edit<VariableExpr>(twin).slot;
    slot = slots.try_emplace(slot, slot).first->second;
  } else if (!variables_of(twin).empty()) {
    for (Binding& binding : edit<BindingExpr>(twin).variables) {
      if (binding.slot != kNoSlot) {
        binding.slot = slots[binding.slot] = body_.slots++;
      }
    }
  }
  for (const Expr*& child : twin.children) {
    child = copy(*child, slots);
  }
  return &twin;
}

}  // namespace xmlrox
