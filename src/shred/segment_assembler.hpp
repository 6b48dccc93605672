#pragma once

#include <memory>
#include <string_view>

#include "shred/build_options.hpp"
#include "storage/number_ranges.hpp"

namespace xmlrox {

// Makes the blocks of one segment from the events of shred/node_events.hpp. No document can make it
// fail but by its size, so it may lag behind the parser. After an exception it is good for nothing.
class SegmentAssembler {
 public:
  // One that works in this process.
  static std::unique_ptr<SegmentAssembler> create(BlockSink& sink, const BuildOptions& options);

  virtual ~SegmentAssembler() = default;

  virtual void take(std::string_view events) = 0;
  virtual SegmentFacts finish(const NumberRanges& retired_segments) = 0;
};

// The host's way to a second core.
class AssemblyHelper {
 public:
  virtual ~AssemblyHelper() = default;

  // A segment with fewer bytes of events is not worth it.
  virtual std::size_t least_bytes() const = 0;

  // Null if none is free. The sink gets the blocks during the assembler's calls.
  virtual std::unique_ptr<SegmentAssembler> start(BlockSink& sink, const BuildOptions& options) = 0;
};

}  // namespace xmlrox
