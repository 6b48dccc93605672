#pragma once

#include "shred/segment_builder.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

// One document with the lists and the index that join graphs run on. `feed` sends it to a sink.
template <typename Feed>
std::unique_ptr<Segment> build_segment_in_memory(const Feed& feed, std::uint64_t origin) {
  auto blocks = std::make_unique<MemoryBlocks>();
  const std::unique_ptr<SegmentBuilder> builder = SegmentBuilder::create(*blocks, {});
  builder->set_next_document(1);
  feed(*builder);
  const SegmentFacts facts = builder->finish();
  std::shared_ptr<const Summary> summary = Summary::read(*blocks, facts);
  return std::make_unique<Segment>(std::move(summary), std::move(blocks), origin);
}

}  // namespace xmlrox
