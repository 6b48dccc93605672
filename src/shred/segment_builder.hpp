#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "storage/block_store.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

struct BuildOptions {
  std::size_t memory_bytes = std::size_t{64} << 20;  // past this, sorting spills and lists flush
  std::size_t block_bytes = kMaxBlockBytes;          // tests use as few as 128
  std::uint32_t min_nodes_for_lists = 2048;
};

// Streams documents into the blocks of one segment. After an exception it is good for nothing.
class SegmentBuilder : public NodeSink {
 public:
  static std::unique_ptr<SegmentBuilder> create(BlockSink& sink, const BuildOptions& options);

  // Call before each start_document, with ascending ids.
  virtual void set_next_document(DocumentId id) = 0;

  virtual std::uint32_t node_count() const = 0;

  // True when the next document belongs in a new segment.
  virtual bool is_full() const = 0;

  // Stores what is left. There must be at least one document.
  virtual SegmentFacts finish() = 0;
};

// A segment takes no more documents once it has this many nodes or documents.
inline constexpr std::uint32_t kFullSegmentNodes = 4U << 20;
inline constexpr std::uint32_t kFullSegmentDocuments = 1U << 16;

}  // namespace xmlrox
