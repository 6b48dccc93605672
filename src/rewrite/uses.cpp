#include "rewrite/uses.hpp"

#include "syntax/shapes.hpp"

namespace xmlrox {
namespace {

struct UseFinder {
  void search(Use use, bool is_in_try) {
    check_stack();
    rewriter.spend(1);
    const Expr& expr = **use.place;
    if (variable == kNoSlot ? !expr.facts.uses_focus() : !expr.uses(variable)) {
      return;
    }
    if (variable == kNoSlot ? expr.kind == ExprKind::ContextItem : is_variable(expr, variable)) {
      uses.all.push_back(use);
      uses.is_fixed |= is_in_try && variable != kNoSlot;
      return;
    }
    const Builtin* builtin =
        expr.kind == ExprKind::BuiltinCall ? expr.as<CallExpr>().builtin : nullptr;
    uses.is_fixed |= expr.children.empty() || (variable == kNoSlot && builtin != nullptr &&
                                               (builtin->flags & kUsesFocus) != 0);
    search_children(expr, 0, expr.children.size(), use, is_in_try || expr.kind == ExprKind::Try);
  }

  void search_children(const Expr& parent, std::size_t begin, std::size_t end, Use outer,
                       bool is_in_try) {
    for (std::size_t index = begin; index < end; ++index) {
      const bool is_inner = outer.parent != nullptr && has_inner_focus(parent, index);
      const bool repeats = is_inner || (parent.kind == ExprKind::WindowClause && index > 0);
      if (!is_inner || variable != kNoSlot) {
        search({&rewriter.edit(parent).children[index], &parent, outer.has_inner_focus || is_inner,
                outer.is_in_loop || repeats},
               is_in_try);
      }
      const ExprKind kind = parent.child(index).kind;
      outer.is_in_loop |= kind == ExprKind::ForClause || kind == ExprKind::WindowClause;
    }
  }

  Rewriter& rewriter;
  Slot variable;
  Uses uses;
};

}  // namespace

Uses find_uses(Rewriter& rewriter, const Expr& parent, std::size_t begin, std::size_t end,
               Slot variable) {
  UseFinder finder = {rewriter, variable, {}};
  finder.search_children(parent, begin, end, {}, false);
  return std::move(finder.uses);
}

bool can_become_predicate(Rewriter& rewriter, const Expr& parent, std::size_t child,
                          Slot variable) {
  const Facts& facts = parent.child(child).facts;
  if (facts.uses_focus() || facts.traces) {
    return false;
  }
  const Uses uses = find_uses(rewriter, parent, child, child + 1, variable);
  return !uses.is_fixed && !uses.has_inner_focus();
}

const Expr* to_predicate(Rewriter& rewriter, const Expr& parent, std::size_t child, Slot variable) {
  const bool may_be_numeric = parent.child(child).facts.may_be_numeric;
  for (const Use& use : find_uses(rewriter, parent, child, child + 1, variable).all) {
    *use.place = &rewriter.make(ExprKind::ContextItem, **use.place);
  }
  const Expr* condition = parent.children[child];
  return may_be_numeric ? rewriter.call(Fn::Boolean, *condition, {condition}) : condition;
}

}  // namespace xmlrox
