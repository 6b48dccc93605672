#pragma once

#include <memory>

#include "eval/flwor.hpp"

namespace xmlrox {

// Holds the tuples that reach an order by or a group by clause.
class TupleBuffer {
 public:
  virtual ~TupleBuffer() = default;

  static std::unique_ptr<TupleBuffer> create(Evaluator& evaluator, const KeysExpr& clause,
                                             const Focus& focus);

  // Takes the tuple that is bound now.
  virtual void add() = 0;

  // Binds each tuple that the clause yields in turn. May be called once.
  virtual bool replay(TupleVisitor visit) = 0;
};

}  // namespace xmlrox
