#pragma once

#include <span>
#include <string>

#include "eval/evaluator.hpp"
#include "xdm/cast.hpp"

namespace xmlrox {

// The operators on values, sequences, node sets, types, maps and arrays. It evaluates its children
// unless their values are given.
Sequence evaluate_operator(Evaluator& evaluator, const Expr& expr, const Focus& focus,
                           Arguments operands = {});

// The few members of a Range that decide any comparison with `integer`.
Sequence evaluate_range_around(Evaluator& evaluator, const Expr& range, const Focus& focus,
                               const Item& integer);

// Casts at most one item, after atomizing it.
Sequence cast_value(const Sequence& value, const CastTarget& target, bool allows_empty,
                    const PrefixResolver& prefixes);

// Appends the atomized items, with spaces between them. Returns whether there was any.
bool append_part(const Sequence& value, std::string& out);

}  // namespace xmlrox
