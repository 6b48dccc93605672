// Steps that are taken without a join, from stored contexts, at most one in each row. The path
// summary knows the way up, and a node's children are in its own node block.
#pragma once

#include "exec/executor.hpp"

namespace xmlrox {

// For a step that `is_countable_step`.
Column count_step(const GraphPlan& plan, const Column& contexts, std::size_t rows, Need need);

// Whether all its steps lead to children or attributes, and have no predicate.
bool has_only_child_steps(const GraphPlan& plan);
Column find_children(const GraphPlan& plan, const Column& contexts, std::size_t rows);

}  // namespace xmlrox
