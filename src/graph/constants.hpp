// Evaluates what is the same for all nodes of a set. Each throws Declined for a value whose
// conversions only the plain evaluator knows.
#pragma once

#include <string>

#include "graph/join_graph.hpp"
#include "graph/run_context.hpp"
#include "join/path_set.hpp"
#include "join/value_test.hpp"

namespace xmlrox {

ValueTest value_test_of(const ValueCondition& condition, const GraphOwner& owner);
double constant_number(const Expr& expr, const GraphOwner& owner);
std::string constant_string(const Expr& expr, const GraphOwner& owner);

// Keeps the paths that pass a filter on the name alone.
void keep_named_paths(const Expr& filter, const Segment& segment, Evaluator& evaluator,
                      PathSet& paths);

NumberRules number_rules(const GraphOwner& owner);

// XQuery types the values of comments and processing instructions as strings, not as untyped.
void expect_untyped_values(const GraphOwner& owner, std::size_t part, const PathSet& paths);

void expect_codepoint_collation(const GraphOwner& owner);

}  // namespace xmlrox
