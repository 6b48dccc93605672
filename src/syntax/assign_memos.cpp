#include <algorithm>

#include "syntax/analysis.hpp"

namespace xmlrox {
namespace {

bool is_worth_a_memo(const Expr& expr) {
  using enum ExprKind;
  const Facts& facts = expr.facts;
  const bool is_fragment = expr.kind == Step || expr.kind == SwitchCase || expr.kind == TypeCase ||
                           expr.kind == Catch || is_clause(expr.kind);
  return !is_fragment && !expr.children.empty() && !facts.constructs && !facts.uses_item &&
         !facts.uses_position && !facts.uses_size;
}

// A level counts the loops around a place. Levels only decide where memos pay; whether a memo still
// holds is checked when it is used.
class MemoAssigner {
 public:
  MemoAssigner(Module& module, Body& body) : module_(module), body_(body), levels_(body.slots, 0) {}

  // `expr` stands inside `depth` loops, and is evaluated as often as the loop at level `pace`
  // turns.
  void visit(const Expr& expr, std::size_t depth, std::size_t pace) {
    check_stack();
    check_interrupts();
    if (const std::size_t level = level_of(expr); level < pace && is_worth_a_memo(expr)) {
      edit(module_, expr).memo = body_.memos++;
      pace = level;
    }
    if (expr.kind == ExprKind::InlineFunction) {
      Body& inner = edit<InlineFunctionExpr>(module_, expr).function.body;
      MemoAssigner(module_, inner).visit(*inner.expr, 0, 0);
    }
    if (!is_clause(expr.kind)) {
      set_levels(expr, pace);
    }
    for (std::size_t index = 0; index < expr.children.size(); ++index) {
      const Expr& child = expr.child(index);
      if (starts_loop(expr, index)) {
        pace = ++depth;
      }
      const bool is_loop =
          child.kind == ExprKind::ForClause || child.kind == ExprKind::WindowClause;
      if (is_clause(child.kind)) {
        set_levels(child, is_loop ? depth + 1 : pace);
      }
      visit(child, depth, pace);
      if (is_loop) {
        pace = ++depth;
      }
    }
  }

 private:
  static bool starts_loop(const Expr& expr, std::size_t child) {
    return child == 1 && (expr.kind == ExprKind::Path || expr.kind == ExprKind::Filter ||
                          expr.kind == ExprKind::SimpleMap || expr.kind == ExprKind::WindowClause);
  }

  void set_levels(const Expr& binder, std::size_t level) {
    for (const Binding& variable : variables_of(binder)) {
      if (variable.is_declared()) {
        levels_[variable.slot] = level;
      }
    }
  }

  std::size_t level_of(const Expr& expr) const {
    std::size_t level = 0;
    for (const Slot slot : expr.facts.free_variables) {
      level = std::max(level, levels_[slot]);
    }
    return level;
  }

  Module& module_;
  Body& body_;
  std::vector<std::size_t> levels_;
};

}  // namespace

void assign_memos(Module& module) {
  for_each_body(module, [&](Body& body, Function* /*function*/) {
    MemoAssigner(module, body).visit(*body.expr, 0, 0);
  });
}

}  // namespace xmlrox
