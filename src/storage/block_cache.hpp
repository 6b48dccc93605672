#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace xmlrox {
namespace detail {

// The blocks that all caches of the process keep: 32 MB of them.
inline constexpr std::size_t kMostKeptBlocks = 4096;
inline std::size_t kept_blocks = 0;

}  // namespace detail

// Copies of those blocks of one stream that are fetched again and again.
template <typename Block>
class BlockCache {
 public:
  BlockCache(std::size_t blocks, std::size_t reads_before_keeping)
      : history_size_(std::bit_ceil(std::min(blocks, detail::kMostKeptBlocks))),
        reads_before_keeping_(reads_before_keeping) {}
  BlockCache(const BlockCache&) = delete;
  BlockCache& operator=(const BlockCache&) = delete;
  ~BlockCache() { detail::kept_blocks -= kept_; }

  // The buffer that holds block `index` or is to hold it, which lives as long as the cache. Null
  // while the block is not worth one. `make` returns a new buffer.
  template <typename Make>
  Block* buffer_for(std::size_t index, const Make& make) {
    if (history_.empty()) {
      // A look-up is over before a history would pay.
      if (++first_reads_ <= kReadsWithoutHistory) {
        return nullptr;
      }
      history_.resize(history_size_);
    }
    Entry& entry = history_[index & (history_size_ - 1)];
    entry.reads = entry.index == index ? entry.reads + 1 : 1;
    entry.index = index;
    if (entry.reads < reads_before_keeping_) {
      return nullptr;
    }
    if (!entry.block && detail::kept_blocks < detail::kMostKeptBlocks) {
      entry.block = make();
      ++kept_;
      ++detail::kept_blocks;
    }
    return entry.block.get();
  }

 private:
  static constexpr std::size_t kReadsWithoutHistory = 16;

  struct Entry {
    std::size_t index = SIZE_MAX;
    std::size_t reads = 0;
    std::unique_ptr<Block> block;
  };

  std::vector<Entry> history_;
  std::size_t history_size_;
  std::size_t reads_before_keeping_;
  std::size_t first_reads_ = 0;
  std::size_t kept_ = 0;
};

}  // namespace xmlrox
