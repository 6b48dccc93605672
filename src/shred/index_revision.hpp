#pragma once

#include <span>

#include "storage/segment.hpp"
#include "storage/value_change.hpp"

namespace xmlrox {

// Brings the short values, the value indexes and the numbers of each path in line with the changes.
void revise_indexes(const Segment& segment, std::span<const ValueChange> changes, Summary& revised,
                    BlockEditor& blocks);

}  // namespace xmlrox
