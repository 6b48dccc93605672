// Gives a stored segment its text index. It reads the segment, since where words end depends on
// text further on.
#pragma once

#include <optional>
#include <string>

#include "storage/segment.hpp"

namespace xmlrox {

struct TextIndexOptions {
  std::optional<std::string> language;  // nothing for no index
  std::size_t memory_bytes = std::size_t{64} << 20;
};

// False if it has no index where it needs one, or one that it would now get otherwise. A segment
// of format 1 can have none, and a tiny one is quicker to scan.
bool has_text_index_as_asked(const Summary& summary, const TextIndexOptions& options);

// Replaces its index, if it has one, and its summary.
SegmentFacts reindex_text(const Segment& segment, SegmentFacts facts,
                          const TextIndexOptions& options, BlockEditor& blocks);

// Builds it again, and compares. One that other libraries have built can only be read.
void verify_text_index(const Segment& segment, std::size_t memory_bytes);

}  // namespace xmlrox
