// The seam between the plain evaluator and a faster way to the same answer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "eval/callback.hpp"
#include "eval/evaluator.hpp"

namespace xmlrox {

// Each call may decline, by returning nothing or false, and the evaluator then does the work. It
// may use `evaluator` for any part of the expression, and is then offered the parts of that part.
class PathAccelerator {
 public:
  virtual ~PathAccelerator() = default;

  // Asked once for each Path, Filter, Union, Intersect, Except, Flwor, Some and Every that is
  // reached. One that it refuses is never offered.
  virtual bool is_interested(const Expr& expr) = 0;

  virtual std::optional<Sequence> evaluate(const Expr& expr, const Focus& focus,
                                           Evaluator& evaluator) = 0;

  // For a caller that needs no more than this. When one declines, `evaluate` is tried next.
  virtual std::optional<std::uint64_t> count(const Expr& expr, const Focus& focus,
                                             Evaluator& evaluator) = 0;
  virtual std::optional<bool> exists(const Expr& expr, const Focus& focus,
                                     Evaluator& evaluator) = 0;

  // Continues at a clause, or at the last child, with the variables as they are bound now.
  // Returns false when no more tuples are wanted.
  using Resume = Callback<bool(std::size_t next_clause)>;

  // Takes over the clauses of a Flwor, Some or Every from `clause` on: for each of their tuples in
  // order, binds the variables and calls `resume`. It may not go past an order by, group by or
  // count clause. Offered at each for and let clause, for each tuple that reaches it.
  virtual bool run_clauses(const Expr& expr, std::size_t clause, const Focus& focus,
                           Evaluator& evaluator, Resume resume) = 0;
};

}  // namespace xmlrox
