#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "base/lru_cache.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// The summaries that were read lately, decoded. Segments never change, and their facts hold a hash
// of the summary, so no entry can go stale.
class SummaryCache {
 public:
  SummaryCache();

  std::shared_ptr<const Summary> read(std::int64_t collection, std::int64_t segment,
                                      const SegmentFacts& facts, BlockSource& blocks);

 private:
  // The collection, the segment, and each fact that Summary::read checks.
  using Key = std::array<std::int64_t, 8>;

  LruCache<Key, std::shared_ptr<const Summary>> summaries_;
};

}  // namespace xmlrox
