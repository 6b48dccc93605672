#include "shred/merge_policy.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/host.hpp"

namespace xmlrox {
namespace {

// Small segments merge each time the segment numbers pass a multiple of this.
constexpr std::int64_t kMergeInterval = 8;

// A merge looks back this many times as far as the power of two that the numbers have passed.
constexpr std::int64_t kMergeWindowFactor = 4;

// Such a segment has so many names that it would not join another.
constexpr std::int64_t kLargestMergedSummary = std::int64_t{256} << 10;

// Finding all largely dead segments reads every tombstone, so it is done after a statement that
// deletes this many nodes, and otherwise by chance: after about four times as many, or after this
// many documents. The small ones are looked at more often.
constexpr std::int64_t kPurgeAfterNodes = 16384;
constexpr std::int64_t kPurgeAfterDocuments = 2048;
constexpr std::uint32_t kPurgeSmallAfterDocuments = 256;

// A segment is largely dead when one in this many of its nodes is.
constexpr std::int64_t kPurgeDeadShare = 4;

// MurmurHash3's finalizer, so that no pattern of ids escapes a purge.
std::uint32_t mix_document_id(DocumentId document) {
  auto bits = static_cast<std::uint32_t>(document);
  bits = (bits ^ (bits >> 16U)) * 0x85ebca6bU;
  bits = (bits ^ (bits >> 13U)) * 0xc2b2ae35U;
  return bits ^ (bits >> 16U);
}

}  // namespace

SegmentSize SegmentSize::without(std::int64_t dead_nodes, std::int64_t dead_documents) const {
  const double live_share = static_cast<double>(nodes - dead_nodes) / static_cast<double>(nodes);
  return {nodes - dead_nodes, documents - dead_documents,
          std::llround(static_cast<double>(bytes) * live_share)};
}

// Only recent segments are looked at, and older ones ever more rarely, so that a transaction does
// not keep walking over all the rows that its own merges have left dead.
std::optional<std::int64_t> merge_window_start(std::int64_t seen, std::int64_t last) {
  const std::uint64_t passed = std::bit_floor(static_cast<std::uint64_t>(seen ^ last));
  if (passed < kMergeInterval) {
    return std::nullopt;
  }
  const auto numbers = static_cast<std::int64_t>(passed);
  return numbers > last / kMergeWindowFactor ? 0 : last - numbers * kMergeWindowFactor;
}

// The smallest segments, up to the last that is no larger than those before it together. Like the
// carry of a binary counter, this leaves sizes that at least double and copies a document at most
// once for each doubling.
std::vector<std::size_t> choose_small_segments(std::span<const SegmentSize> sizes,
                                               const SegmentSize& limit) {
  std::vector<std::size_t> small;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if ((sizes[i] + sizes[i]).fits(limit) && sizes[i].summary_bytes <= kLargestMergedSummary) {
      small.push_back(i);
    }
  }
  std::ranges::stable_sort(small, {}, [&](std::size_t i) { return sizes[i].bytes; });
  SegmentSize total;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < small.size(); ++i) {
    chosen = sizes[small[i]].bytes <= total.bytes ? i + 1 : chosen;
    total = total + sizes[small[i]];
    if (!total.fits(limit)) {
      chosen = std::min(chosen, i);
      break;
    }
  }
  small.resize(chosen < 2 ? 0 : chosen);
  return small;
}

Purge purge_due(DocumentId document, std::int64_t document_nodes, std::int64_t deleted_nodes) {
  constexpr std::int64_t kLots = 4 * kPurgeAfterNodes;
  const std::uint32_t lot = mix_document_id(document);
  if (deleted_nodes >= kPurgeAfterNodes ||
      lot % kLots < std::max(document_nodes, kLots / kPurgeAfterDocuments)) {
    return Purge::All;
  }
  return lot / kLots % kPurgeSmallAfterDocuments == 0 ? Purge::Small : Purge::None;
}

bool is_largely_dead(std::int64_t nodes, std::int64_t dead_nodes) {
  return dead_nodes * kPurgeDeadShare >= nodes;
}

// First fit, which keeps the ranges of documents mostly apart.
std::vector<std::vector<std::size_t>> group_for_compaction(std::span<const SegmentSize> sizes) {
  std::vector<std::vector<std::size_t>> groups;
  std::vector<SegmentSize> totals;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    check_interrupts();
    const auto home = std::ranges::find_if(
        totals, [&](const SegmentSize& total) { return (total + sizes[i]).fits(kFullSegment); });
    if (home == totals.end()) {
      totals.push_back(sizes[i]);
      groups.push_back({i});
    } else {
      *home = *home + sizes[i];
      groups[home - totals.begin()].push_back(i);
    }
  }
  return groups;
}

}  // namespace xmlrox
