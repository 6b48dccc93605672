// What the clauses after a for clause demand of its tuples.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "syntax/ast.hpp"

namespace xmlrox {

// Must have a true effective boolean value, or the tuple adds nothing to the result.
struct Condition {
  const Expr* expr;
  std::size_t clause;  // the child of the FLWOR or the quantifier that it is part of
};

void add_conjuncts(const Expr& expr, std::vector<const Expr*>& conjuncts);

// Those that may be tested as soon as their variables are bound, in written order.
std::vector<Condition> conditions_after(const Expr& flwor, std::size_t clause);

// What is left of the clauses that a plan stands for.
struct Takeover {
  struct Part {
    const Expr* expr;  // a let clause or a condition
    bool is_only_counted;
  };

  std::size_t next_clause = 0;
  std::vector<Part> rest;     // to run for each tuple
  bool counts_items = false;  // the result has exactly one item for each tuple of the plan
};

// For a plan that binds the for clauses from `first` to `last` and has seen to the `settled`
// conditions and let clauses.
Takeover take_over(const Expr& flwor, std::size_t first, std::size_t last,
                   std::span<const Expr* const> settled);

// The variables that the clauses from `clause` on bind, as far as conditions are sought.
std::vector<Slot> variables_from(const Expr& flwor, std::size_t clause);

bool uses_any(const Expr& expr, std::span<const Slot> slots);

// False when it might run for ever on a value that the query as written keeps from it.
bool always_ends(const Expr& expr);

// Whether the variable of a let clause is only counted or tested for being empty.
bool is_only_counted(const Expr& flwor, std::size_t clause);

}  // namespace xmlrox
