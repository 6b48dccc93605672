// What a rule has to work with.
#pragma once

#include "rewrite/rules.hpp"
#include "syntax/analysis.hpp"
#include "syntax/facts.hpp"

namespace xmlrox {

using Exprs = std::vector<const Expr*>;

// How the parent uses an expression.
struct Place {
  ValueFacts focus;
  bool is_test = false;      // for its effective boolean value, unless it is a number
  bool stops_early = false;  // the evaluator stops at its first item
};

// Rewrites one body, children first, until no rule applies.
class Rewriter {
 public:
  struct Progress {
    NormalForm& form;
    bool catches_errors;
    std::size_t work_left;               // at zero, the tree stays as it is
    const Function* function = nullptr;  // whose body is being rewritten, and so is not whole
  };

  Rewriter(Progress& progress, Body& body)
      : progress_(progress), module_(*progress.form.module), body_(body), facts_(module_) {}
  void run();

  const Module& module() const { return module_; }
  bool is_xpath1() const { return module_.is_xpath1(); }
  bool catches_errors() const { return progress_.catches_errors; }
  // Whether a condition may be tested sooner than it is written. Ask last: a yes is noted.
  bool may_test_early(const Expr& condition);
  bool is_inside(const Function& function) const { return progress_.function == &function; }
  bool has_work_left() const { return progress_.work_left > 0; }
  void spend(std::size_t work) { progress_.work_left -= std::min(work, progress_.work_left); }

  template <typename T = Expr>
  T& edit(const Expr& expr) {
    return xmlrox::edit<T>(module_, expr);
  }
  // These give an expression the position and the namespaces of `like`, and no facts.
  template <typename T = Expr>
  T& make(ExprKind kind, const Expr& like, Exprs children = {}) {
    auto expr = std::make_unique<T>();
    expr->kind = kind;
    expr->offset = like.offset;
    expr->namespaces = like.namespaces;
    static_cast<Expr&>(*expr).children = std::move(children);
    return static_cast<T&>(adopt(std::move(expr)));
  }
  const Expr* call(Fn function, const Expr& like, Exprs arguments = {});
  const Expr* literal(Item value, const Expr& like);
  const Expr* variable(const Binding& binding, const Expr& like);
  const Expr* compare(CompareOp op, const Expr* left, const Expr* right);
  StepExpr& step(Axis axis, NodeTest test, const Expr& like);
  Binding new_variable(QName name);
  // Its effective boolean value, in a form that is no position as a predicate.
  const Expr* as_condition(const Expr* expr);
  // With new variables for those that it binds. `slots` renames the free ones, and grows.
  const Expr* copy(const Expr& expr, std::map<Slot, Slot>& slots);
  const Expr* copy(const Expr& expr);

 private:
  Expr& adopt(std::unique_ptr<Expr> expr);
  const Expr* rewrite(const Expr* expr, const Place& place);
  const Expr* apply_a_rule(Expr& expr, const Place& place);

  Progress& progress_;
  Module& module_;
  Body& body_;
  FactFinder facts_;
};

// Gives what replaces `expr`, which may be `expr` edited, or null when it does not apply. The
// facts of `expr` and of all below it are up to date.
using RuleBody = const Expr*(Rewriter& rewriter, Expr& expr, const Place& place);

namespace rules {

// path_rules.cpp
RuleBody nested_path, descendant_step, filter_to_step, split_predicate, simple_position,
    predicate_to_step, comparison_to_predicate;
// union_rules.cpp
RuleBody union_step, distribute_union;
// condition_rules.cpp
RuleBody flatten, existence_test, boolean_constant, or_to_list, quantifier_to_flwor;
// comparison_rules.cpp
RuleBody explicit_context, operand_order, redundant_conversion, general_comparison;
// inlining_rules.cpp
RuleBody inline_let, let_into_where, inline_global, inline_function, counted_let;
// loop_rules.cpp
RuleBody merge_flwor, map_to_for, if_to_where, where_to_predicate, for_to_path;

}  // namespace rules
}  // namespace xmlrox
