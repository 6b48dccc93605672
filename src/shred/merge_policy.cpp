#include "shred/merge_policy.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/host.hpp"
#include "shred/segment_builder.hpp"

namespace xmlrox {
namespace {

// Small segments merge each time the segment numbers pass a multiple of this.
constexpr std::int64_t kMergeInterval = 8;

// A merge looks back this many times as far as the power of two that the numbers have passed.
constexpr std::int64_t kMergeWindowFactor = 4;

// Text weighs nothing in nodes, but takes time to copy.
constexpr std::int64_t kMaxMergedBytes = std::int64_t{128} << 20;

// Finding the largely dead segments reads every tombstone, so it is done by a statement that
// deletes this many nodes, and otherwise after about this many documents.
constexpr std::int64_t kPurgeAfterNodes = 16384;
constexpr std::uint32_t kPurgeAfterDocuments = 256;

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

bool SegmentSize::fits_one_segment() const {
  return nodes <= kFullSegmentNodes && documents <= kFullSegmentDocuments &&
         bytes <= kMaxMergedBytes;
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
std::vector<std::size_t> choose_small_segments(std::span<const SegmentSize> sizes) {
  std::vector<std::size_t> small;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if ((sizes[i] + sizes[i]).fits_one_segment()) {
      small.push_back(i);
    }
  }
  std::ranges::stable_sort(small, {}, [&](std::size_t i) { return sizes[i].bytes; });
  SegmentSize total;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < small.size(); ++i) {
    chosen = sizes[small[i]].bytes <= total.bytes ? i + 1 : chosen;
    total = total + sizes[small[i]];
    if (!total.fits_one_segment()) {
      chosen = std::min(chosen, i);
      break;
    }
  }
  small.resize(chosen < 2 ? 0 : chosen);
  return small;
}

bool is_purge_due(DocumentId document, std::int64_t deleted_nodes) {
  return deleted_nodes >= kPurgeAfterNodes || mix_document_id(document) % kPurgeAfterDocuments == 0;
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
        totals, [&](const SegmentSize& total) { return (total + sizes[i]).fits_one_segment(); });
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
