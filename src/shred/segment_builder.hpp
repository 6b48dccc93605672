#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "shred/segment_assembler.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

// Streams documents into the blocks of one segment. After an exception it is good for nothing.
class SegmentBuilder : public NodeSink {
 public:
  static std::unique_ptr<SegmentBuilder> create(BlockSink& sink, const BuildOptions& options,
                                                AssemblyHelper* helper = nullptr);

  // Call before each start_document, with ascending ids.
  virtual void set_next_document(DocumentId id) = 0;

  // Gives the open document another uri, just before end_document.
  virtual void rename_document(std::string_view uri) = 0;

  // Closes a document whose parse has failed. It stays in the segment, to be marked as deleted.
  virtual void abandon_document() = 0;

  virtual std::uint32_t node_count() const = 0;

  // True when the next document belongs in a new segment.
  virtual bool is_full() const = 0;

  // Stores what is left. There must be at least one document.
  virtual SegmentFacts finish(const NumberRanges& retired_segments) = 0;
  SegmentFacts finish() { return finish({}); }
};

// A segment takes no more documents once it has this many nodes, documents or names. A query that
// can't rule it out decodes all its names.
inline constexpr std::uint32_t kFullSegmentNodes = 4U << 20;
inline constexpr std::uint32_t kFullSegmentDocuments = 1U << 18;
inline constexpr std::uint32_t kFullSegmentNames = 1U << 13;

}  // namespace xmlrox
