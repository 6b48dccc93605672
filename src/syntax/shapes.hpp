// Questions about the form of an expression.
#pragma once

#include <span>

#include "base/host.hpp"
#include "syntax/ast.hpp"

namespace xmlrox {

using ExprSpan = std::span<const Expr* const>;

inline bool is_empty_sequence(const Expr& expr) {
  return expr.kind == ExprKind::Comma && expr.children.empty();
}

inline bool is_variable(const Expr& expr, Slot slot) {
  return expr.kind == ExprKind::Variable && expr.as<VariableExpr>().slot == slot;
}

inline bool constructs_kind(const Expr& expr, NodeKind kind) {
  return expr.kind == ExprKind::Constructor && expr.as<ConstructorExpr>().node_kind == kind;
}

inline bool is_positional(const Expr* predicate) {
  return predicate->facts.is_positional();
}

// A step such as `self::node()`, whatever its predicates.
inline bool is_any_node_step(const Expr& expr, Axis axis) {
  return expr.kind == ExprKind::Step && expr.as<StepExpr>().axis == axis &&
         !expr.as<StepExpr>().test.kind;
}

// A for clause that does no more than bind its variable to each item.
bool is_plain_for(const Expr& clause);

// A Path all of whose parts after its start are axis steps.
bool is_path_of_steps(const Expr& expr);
bool has_predicates(const Expr& path);

// Nothing unless it is a numeric literal.
std::optional<double> literal_number(const Expr& expr);

// Whether both always have the same value in the same place. False for what binds a variable or
// constructs.
bool are_equal(const Expr& left, const Expr& right);
bool are_equal(ExprSpan left, ExprSpan right);
// Equal expressions hash alike.
std::size_t hash_of(const Expr& expr);

// Whether `holds` is true of the expression or of any below it, outside inline functions.
template <typename Holds>
bool has_part(const Expr& expr, const Holds& holds) {
  check_stack();
  return holds(expr) || std::ranges::any_of(expr.children, [&](const Expr* part) {
           return has_part(*part, holds);
         });
}

// False when it might run for ever on a value that the query as written keeps from it.
bool always_ends(const Expr& expr);

}  // namespace xmlrox
