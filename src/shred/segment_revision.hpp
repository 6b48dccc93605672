// New values in a large document, at the cost of the blocks that hold them. The segment keeps its
// number and all other blocks, and the document gets a new id.
#pragma once

#include <span>

#include "storage/segment.hpp"
#include "storage/value_change.hpp"

namespace xmlrox {

// `changes` are ascending, not empty, and in one document. Since ids ascend within a segment, that
// must be the last. A change of text would move all later positions in a text index.
bool can_revise(const Segment& segment, std::span<const ValueChange> changes);

// Whether it is cheaper than storing the document anew, and leaves little text unused.
bool is_worth_revising(const Segment& segment, std::span<const ValueChange> changes);

SegmentFacts revise_segment(const Segment& segment, SegmentFacts facts,
                            std::span<const ValueChange> changes, DocumentId new_id,
                            BlockEditor& blocks);

}  // namespace xmlrox
