// The comparisons of XQuery, whose meaning depends on the types of both sides.
#pragma once

#include <optional>

#include "eval/environment.hpp"
#include "pathindex/value_filter.hpp"
#include "syntax/module.hpp"

namespace xmlrox::pathindex {

// The operand of string(), number(), data() or a cast; or else the expression itself.
const Expr& without_conversion(const Expr& operand);

// Nothing unless the text of the query and its variables decide the value, and quickly.
std::optional<Sequence> constant_value(const Expr& expr, const Module& module,
                                       const Environment& environment);

// What the text of a node must be for `operand op values` to hold. `operand` is the node, or a
// conversion of it. Nothing if that can't be said, or if it may hold where there is no node.
std::optional<ValueFilter> filter_of_comparison(const Expr& operand, CompareOp op,
                                                const Sequence& values, const Module& module);

}  // namespace xmlrox::pathindex
