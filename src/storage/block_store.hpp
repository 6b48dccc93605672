// Where a segment's blocks live: heap tables, or memory.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "storage/node.hpp"

namespace xmlrox {

inline constexpr std::uint32_t kFormatVersion = 2;

// With its key columns and tuple header, a block of this size fills one 8 kB heap page.
inline constexpr std::size_t kMaxBlockBytes = 8096;

// One heap table each.
enum class BlockTable : std::uint8_t { Summary, Nodes, Text, Lists, Values };
inline constexpr std::size_t kBlockTableCount = 5;

// The streams of BlockTable::Summary. These numbers are stored.
inline constexpr std::int32_t kSummaryStream = 0;
inline constexpr std::int32_t kStatisticsStream = 1;
inline constexpr std::int32_t kDocumentsStream = 2;
inline constexpr std::int32_t kGuideStream = 3;

// With the segment's number, the primary key of a block's row. Both numbers are non-negative.
struct BlockKey {
  BlockTable table;
  std::int32_t stream;
  std::int64_t first;

  auto operator<=>(const BlockKey&) const = default;
};

// Counts the fetches from a table in this process, so a reader can tell if its own was the last.
inline std::uint64_t& fetch_count(BlockTable table) {
  static constinit std::array<std::uint64_t, kBlockTableCount> counts = {};
  return counts[static_cast<std::size_t>(table)];
}

// The host calls it when it lets go of the buffers that it has pinned.
inline void forget_fetches() {
  ++fetch_count(BlockTable::Nodes);
  ++fetch_count(BlockTable::Text);
}

// The blocks of one segment.
class BlockSource {
 public:
  virtual ~BlockSource() = default;

  // The bytes stay valid until the next fetch from that table of any source, or `forget_fetches`,
  // so a pinned buffer can be read in place. A missing block is corruption.
  virtual std::string_view fetch(const BlockKey& key) = 0;
};

class BlockSink {
 public:
  virtual ~BlockSink() = default;

  // Blocks arrive in no particular key order.
  virtual void store(const BlockKey& key, std::string_view bytes) = 0;
};

// Changes the blocks of a segment, whose readers go on seeing the old ones.
class BlockEditor : public BlockSink {
 public:
  // Comes before any new block with that key.
  virtual void remove(const BlockKey& key) = 0;
};

// Cuts a string of bytes into the blocks of a stream of BlockTable::Summary, keyed by their
// offsets.
void store_in_blocks(std::string_view bytes, std::int32_t stream, std::size_t block_bytes,
                     BlockSink& sink);

class MemoryBlocks final : public BlockSource, public BlockSink {
 public:
  std::string_view fetch(const BlockKey& key) override;
  void store(const BlockKey& key, std::string_view bytes) override;

  std::map<BlockKey, std::string> blocks;
};

// What the row of a segment records.
struct SegmentFacts {
  std::uint32_t format = kFormatVersion;
  std::int64_t nodes = 0;
  std::int64_t documents = 0;
  DocumentId first_document = 0;
  DocumentId last_document = 0;
  std::int64_t bytes = 0;          // of all its blocks
  std::int64_t summary_bytes = 0;  // of those in kSummaryStream
  std::int64_t summary_hash = 0;   // checks the summary, and identifies it in a cache

  bool is_all_in_summary() const { return bytes == summary_bytes; }
};

}  // namespace xmlrox
