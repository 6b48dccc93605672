// A FLWOR is a pipeline of clauses. A tuple is the state of the variable slots, so only the clauses
// that reorder tuples ever copy one.
#pragma once

#include "base/callback.hpp"
#include "eval/evaluator.hpp"

namespace xmlrox {

// Called while a tuple's variables are bound. Returns false to stop, and so then does its caller.
using TupleVisitor = Callback<bool()>;

// Runs the clauses of a Flwor, Some or Every.
bool for_each_tuple(Evaluator& evaluator, const Expr& expr, const Focus& focus, TupleVisitor visit);

// Checks the declared type. Does nothing for a variable that was left out.
void bind_variable(Evaluator& evaluator, const Binding& variable, Sequence value);

Sequence evaluate_flwor(Evaluator& evaluator, const Expr& flwor, const Focus& focus);

// Of a Some or an Every.
bool is_satisfied(Evaluator& evaluator, const Expr& expr, const Focus& focus);

}  // namespace xmlrox
