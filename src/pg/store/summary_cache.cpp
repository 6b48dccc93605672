#include "pg/store/summary_cache.hpp"

#include <list>

#include "base/memory.hpp"

namespace xmlrox::pg {
namespace {

constexpr std::size_t kSummaryCacheBytes = std::size_t{64} << 20;

class SummaryCache {
 public:
  // The collection, the segment, and each fact that Summary::read checks.
  using Key = std::array<std::int64_t, 8>;

  std::shared_ptr<const Summary> find(const Key& key) {
    const auto found = index_.find(key);
    if (found == index_.end()) {
      return nullptr;
    }
    by_age_.splice(by_age_.end(), by_age_, found->second);
    return found->second->summary;
  }

  void add(const Key& key, const std::shared_ptr<const Summary>& summary) {
    std::list<Entry> entry{{key, summary, summary->memory_bytes()}};
    index_.emplace(key, entry.begin());
    bytes_ += entry.front().bytes;
    by_age_.splice(by_age_.end(), entry);
    while (bytes_ > kSummaryCacheBytes && by_age_.size() > 1) {
      bytes_ -= by_age_.front().bytes;
      index_.erase(by_age_.front().key);
      by_age_.pop_front();
    }
  }

 private:
  struct Entry {
    Key key;
    std::shared_ptr<const Summary> summary;
    std::size_t bytes;
  };

  std::list<Entry> by_age_;
  std::map<Key, std::list<Entry>::iterator> index_;
  std::size_t bytes_ = 0;
};

}  // namespace

std::shared_ptr<const Summary> cached_summary(Oid collection, std::int64_t segment,
                                              const SegmentFacts& facts, BlockSource& blocks) {
  static SummaryCache cache;
  const SummaryCache::Key key = {
      collection,  segment,         facts.summary_hash,   facts.summary_bytes,
      facts.nodes, facts.documents, facts.first_document, facts.last_document};
  std::shared_ptr<const Summary> summary = cache.find(key);
  if (summary == nullptr) {
    const SeparateAccount of_cache(kSummaryCacheBytes);
    summary = Summary::read(blocks, facts);
    cache.add(key, summary);
  }
  return summary;
}

}  // namespace xmlrox::pg
