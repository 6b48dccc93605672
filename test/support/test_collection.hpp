// Collections in memory, built as the loader builds them.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "fulltext/index_builder.hpp"
#include "shred/segment_builder.hpp"
#include "storage/collection.hpp"

namespace xmlrox::test {

struct Layout {
  BuildOptions build;
  std::size_t documents_per_segment = kFullSegmentDocuments;
  std::vector<DocumentId> deleted;  // ascending
  bool is_interleaved = false;      // segments take turns, as after merges of concurrent loads
  TextIndexOptions text_index = {};
};

// Blocks of 128 bytes, and lists however small the segment, so that every boundary is crossed.
Layout tiny_layout(std::size_t documents_per_segment = kFullSegmentDocuments);

struct BuiltSegment {
  MemoryBlocks blocks;
  SegmentFacts facts;
};

void reindex(BuiltSegment& segment, const TextIndexOptions& options);

// Document i, from zero, gets the id i + 1 and the uri "<id>.xml".
std::vector<BuiltSegment> build_segments(const std::vector<std::string>& documents,
                                         const Layout& layout = {});

// Each fetch spoils the bytes of the one before from its table, as a released buffer may.
std::unique_ptr<Collection> open_collection(std::vector<BuiltSegment> segments,
                                            std::vector<DocumentId> deleted = {},
                                            std::string name = "test");

std::unique_ptr<Collection> make_collection(const std::vector<std::string>& documents,
                                            const Layout& layout = {}, std::string name = "test");

}  // namespace xmlrox::test
