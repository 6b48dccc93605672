// What a comparison of nodes with a constant requires.
#pragma once

#include <string_view>

#include "pathindex/number_reading.hpp"
#include "pathindex/reach.hpp"
#include "pathindex/requirement.hpp"
#include "xdm/compare.hpp"

namespace xmlrox::pathindex {

// The nodes are the left operand. `is_for_core` allows for libxml2's rounding.
Requirement compare_with_number(const Reach& nodes, CompareOp op, NumberReading number,
                                bool is_for_core);
Requirement compare_with_string(const Reach& nodes, CompareOp op, std::string_view text,
                                bool is_for_core);
Requirement pass_filter(const Reach& nodes, const ValueFilter& filter);

}  // namespace xmlrox::pathindex
