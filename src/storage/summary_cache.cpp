#include "storage/summary_cache.hpp"

#include <limits>

#include "base/memory.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kSummaryCacheBytes = std::size_t{64} << 20;

}  // namespace

SummaryCache::SummaryCache()
    : summaries_(std::numeric_limits<std::size_t>::max(), kSummaryCacheBytes) {}

std::shared_ptr<const Summary> SummaryCache::read(std::int64_t collection, std::int64_t segment,
                                                  const SegmentFacts& facts, BlockSource& blocks) {
  const Key key = {collection,  segment,         facts.summary_hash,   facts.summary_bytes,
                   facts.nodes, facts.documents, facts.first_document, facts.last_document};
  if (const auto* known = summaries_.find(key)) {
    return *known;
  }
  const SeparateAccount of_cache(kSummaryCacheBytes);
  std::shared_ptr<const Summary> summary = Summary::read(blocks, facts);
  summaries_.add(key, summary, summary->memory_bytes());
  return summary;
}

}  // namespace xmlrox
