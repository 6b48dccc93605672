#pragma once

#include "eval/flwor.hpp"

namespace xmlrox {

// Binds the variables of each window of a tumbling or sliding window clause in turn.
bool for_each_window(Evaluator& evaluator, const WindowExpr& clause, const Focus& focus,
                     TupleVisitor visit);

}  // namespace xmlrox
