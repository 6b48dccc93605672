// Finds the expressions that are worth evaluating once for each distinct text.
#include <algorithm>

#include "plan/planner.hpp"

namespace xmlrox {
namespace {

// In units of a look-up in a hash table.
constexpr int kLeastCostWorthSaving = 4;
constexpr std::uint32_t kLargestFunctionOfText = 200;

int own_cost(const Expr& expr) {
  if (expr.kind == ExprKind::Cast || expr.kind == ExprKind::Castable) {
    const AtomicType type = expr.as<CastExpr>().target.type;
    return is_calendar(type) || is_duration(type) ? kLeastCostWorthSaving : 1;
  }
  if (expr.calls({Fn::Matches, Fn::Replace, Fn::Tokenize, Fn::Translate, Fn::NormalizeUnicode,
                  Fn::Other}) &&
      expr.kind == ExprKind::BuiltinCall) {
    return kLeastCostWorthSaving;
  }
  return expr.kind == ExprKind::BuiltinCall || expr.kind == ExprKind::Concat ? 2 : 1;
}

bool reads_text_of(const Expr& parent, std::size_t index) {
  using enum ExprKind;
  if (parent.kind == BuiltinCall) {
    return parent.calls({Fn::String, Fn::Number, Fn::Data}) ||
           parent.as<CallExpr>().builtin->parameter(index).item.kind == ItemKind::Atomic;
  }
  return is_comparison(parent.kind) || parent.kind == Cast || parent.kind == Castable ||
         parent.kind == Concat || parent.kind == Arithmetic || parent.kind == Negate;
}

struct OperandFinder {
  // False if the value of `expr` depends on more than the text of one operand.
  bool search(const Expr& expr) {
    using enum ExprKind;
    const bool is_pure = expr.kind == BuiltinCall
                             ? expr.as<CallExpr>().builtin->flags == 0
                             : expr.kind == If || expr.kind == And || expr.kind == Or ||
                                   expr.kind == Comma || reads_text_of(expr, 0);
    if (!is_pure) {
      return false;
    }
    cost += own_cost(expr);
    for (std::size_t index = 0; index < expr.children.size(); ++index) {
      const Expr& child = expr.child(index);
      if (!child.facts.uses_focus() && child.facts.free_variables.empty()) {
        continue;
      }
      if (child.kind != Path && child.kind != ContextItem && child.kind != Variable) {
        if (!search(child)) {
          return false;
        }
      } else if (!reads_text_of(expr, index) ||
                 (operand != nullptr && !are_equal(*operand, child))) {
        return false;
      } else {
        operand = &child;
      }
    }
    return true;
  }

  const Expr* operand = nullptr;
  int cost = 0;
};

}  // namespace

const Expr* sole_text_operand(const Expr& expr) {
  OperandFinder finder;
  return expr.facts.only_atomic && !expr.facts.constructs &&
                 expr.facts.size <= kLargestFunctionOfText && finder.search(expr) &&
                 finder.cost >= kLeastCostWorthSaving
             ? finder.operand
             : nullptr;
}

}  // namespace xmlrox
