#pragma once

#include "storage/segment.hpp"

namespace xmlrox {

// Checks the nodes, text, summary, lists and value index of a segment against each other, and
// throws a Corrupt error that names the first difference.
void verify_segment(const Segment& segment);

}  // namespace xmlrox
