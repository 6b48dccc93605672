#pragma once

#include <cstddef>

#include "eval/evaluator.hpp"

namespace xmlrox {

Sequence evaluate_root(Evaluator& evaluator, const Focus& focus);
Sequence evaluate_path(Evaluator& evaluator, const Expr& path, const Focus& focus);

// Applies steps or other parts of a path to the value of those before them.
Sequence apply_path_parts(Evaluator& evaluator, Sequence value, std::span<const Expr* const> parts);

void require_nodes(const Sequence& contexts, std::string_view code);
// Of a part that is no axis step: nodes in order, or else no nodes at all.
Sequence as_step_result(Sequence items, bool is_last);

// Stops at the first node that it finds.
bool path_exists(Evaluator& evaluator, const Expr& path, const Focus& focus);

}  // namespace xmlrox
