#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace xmlrox {
namespace detail {

// The blocks that all caches of the process keep beyond their few recent ones: 32 MB of them.
inline constexpr std::size_t kMostKeptBlocks = 4096;
inline std::size_t kept_blocks = 0;

}  // namespace detail

// Copies of the blocks of one stream. A scan reuses a few buffers, which stay in the processor's
// cache. Only a block that has to be read again and again gets a buffer of its own.
template <typename Block>
class BlockCache {
 public:
  explicit BlockCache(std::size_t blocks)
      : history_size_(std::bit_ceil(std::min(blocks, detail::kMostKeptBlocks))) {}
  BlockCache(const BlockCache&) = delete;
  BlockCache& operator=(const BlockCache&) = delete;
  ~BlockCache() { detail::kept_blocks -= kept_; }

  // The buffer that holds block `index`, or else the one to read it into. It lives as long as the
  // cache, and `make` returns a new one.
  template <typename Make>
  Block& buffer_for(std::size_t index, const Make& make) {
    Entry& recent = recent_[index % kRecent];
    if (recent.index == index) {
      return *recent.block;
    }
    if (history_.empty() && ++first_misses_ > kRecent) {
      history_.resize(history_size_);
    }
    if (!history_.empty()) {
      Entry& entry = history_[index & (history_size_ - 1)];
      entry.reads = entry.index == index ? entry.reads + 1 : 1;
      entry.index = index;
      if (!entry.block && entry.reads >= kReadsBeforeKeeping &&
          detail::kept_blocks < detail::kMostKeptBlocks) {
        entry.block = make();
        ++kept_;
        ++detail::kept_blocks;
      }
      if (entry.block) {
        return *entry.block;
      }
    }
    if (!recent.block) {
      recent.block = make();
    }
    recent.index = index;
    return *recent.block;
  }

 private:
  static constexpr std::size_t kRecent = 4;
  static constexpr std::size_t kReadsBeforeKeeping = 3;

  struct Entry {
    std::size_t index = SIZE_MAX;
    std::size_t reads = 0;
    std::unique_ptr<Block> block;
  };

  std::array<Entry, kRecent> recent_;
  std::vector<Entry> history_;
  std::size_t history_size_;
  std::size_t first_misses_ = 0;
  std::size_t kept_ = 0;
};

}  // namespace xmlrox
