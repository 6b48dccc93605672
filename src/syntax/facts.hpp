// Works out Expr::facts from those of the children, the variables and the focus.
#pragma once

#include "syntax/module.hpp"

namespace xmlrox {

// Whether this child is evaluated with a focus that `expr` sets.
bool has_inner_focus(const Expr& expr, std::size_t child);

// Whether every such value has the type as it is, with no conversion.
bool satisfies(const ValueFacts& value, const SequenceType& type);

// For the expressions of one body.
class FactFinder {
 public:
  explicit FactFinder(Module& module) : module_(module) {}

  // Of the query's own focus, which may be all the documents of a collection.
  ValueFacts outermost_focus() const;
  // The focus of a child of `expr`, whose earlier children have their facts.
  static ValueFacts focus_of(const Expr& expr, std::size_t child, const ValueFacts& focus);

  // Its children have their facts.
  void derive(Expr& expr, const ValueFacts& focus);
  void derive_tree(const Expr& expr, const ValueFacts& focus);

 private:
  void note_variables(const Expr& expr);
  void note_variable(const Binding& variable, const ValueFacts& value);
  ValueFacts value_of(const Expr& expr, const ValueFacts& focus) const;
  bool may_fail_itself(const Expr& expr) const;
  void find_carried_variables(const Expr& flwor);

  Module& module_;
  std::vector<ValueFacts> variables_;  // by slot
};

}  // namespace xmlrox
