#pragma once

#include <cstddef>

#include "eval/evaluator.hpp"

namespace xmlrox {

Sequence evaluate_root(Evaluator& evaluator, const Focus& focus);
Sequence evaluate_path(Evaluator& evaluator, const Expr& path, const Focus& focus);

// Applies the children of `path` from `first` on to `contexts`, the value of those before it.
Sequence continue_path(Evaluator& evaluator, const Expr& path, std::size_t first,
                       Sequence contexts);

// The same for steps that need not be those of one Path.
Sequence apply_path_parts(Evaluator& evaluator, Sequence value, std::span<const Expr* const> parts);

// Stops at the first node that it finds.
bool path_exists(Evaluator& evaluator, const Expr& path, const Focus& focus);

}  // namespace xmlrox
