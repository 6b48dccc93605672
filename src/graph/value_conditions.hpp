// What the conditions of a vertex ask of stored values and names.
#pragma once

#include "base/callback.hpp"
#include "fulltext/literal_part.hpp"
#include "graph/join_graph.hpp"
#include "graph/run_context.hpp"
#include "join/path_set.hpp"
#include "join/value_test.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// The test that `constant`, the condition's value, makes of it. Nothing for a type that has none.
// Throws Declined if the predicate could hold with no node at the vertex.
std::optional<ValueTest> value_test_of(const ValueCondition& condition, const Sequence& constant,
                                       const Module& module);

// The same for a condition that is for a text index. One that a filter decides is worth making only
// if `has_index`.
std::optional<ValueTest> text_test_of(const ValueCondition& condition,
                                      GraphExpressions& expressions, bool has_index,
                                      bool weighs_costs);
std::optional<LiteralPart> literal_part_of(const ValueCondition& condition, std::string_view text);

// Throws Declined as value_test_of does, for a caller that would conclude from a lack of nodes.
void require_node_for(const ValueCondition& condition, GraphExpressions& expressions);

// XQuery types comments and processing instructions as strings, which no number compares with.
bool can_test(const ValueTest& test, const Summary& summary, const PathSet& paths);

// Keeps the paths that pass a filter on the name alone. `holds` is asked once for each name.
void keep_named_paths(const Expr& filter, const Segment& segment, PathSet& paths,
                      Callback<bool(const Item& node)> holds);

}  // namespace xmlrox
