// Canonical XML 1.0, with comments. An element is written as if it were a document's root, and a
// fragment's nodes follow one another with nothing between them.
#pragma once

#include <cstdint>
#include <string>

#include "storage/tree.hpp"

namespace xmlrox {

std::string canonical_xml(const Tree& tree, Pre top);

// Negative, zero or positive, as their canonical bytes compare. It reads up to the first
// difference.
int compare_canonical(const Tree& left, Pre left_top, const Tree& right, Pre right_top);

// Of the canonical bytes. Indexes and partitions store it.
std::uint64_t hash_canonical(const Tree& tree, Pre top, std::uint64_t seed);

}  // namespace xmlrox
