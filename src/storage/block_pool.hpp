// The small first blocks of many lists share one row: u16 count; a column of their streams,
// ascending; a column of where each ends; their bytes, without padding; the padding.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "storage/block_store.hpp"

namespace xmlrox {

inline BlockKey pool_key(BlockTable table, std::uint32_t pool) {
  return {table, INT32_MAX, pool};
}

// With room after it, as its own padding would give.
std::string_view block_in_pool(std::string_view pool, std::int32_t stream);

// Fills the pools of one table.
class PoolWriter {
 public:
  PoolWriter(BlockTable table, std::size_t block_bytes, BlockSink& sink)
      : table_(table), block_bytes_(block_bytes), sink_(sink) {}

  bool takes(std::string_view block) const { return block.size() <= block_bytes_ / 3; }

  // Returns the number of its pool.
  std::uint32_t add(std::int32_t stream, std::string_view block);

  void flush();

 private:
  BlockTable table_;
  std::size_t block_bytes_;
  BlockSink& sink_;
  std::uint32_t pool_ = 0;
  std::vector<std::uint32_t> streams_;
  std::vector<std::uint32_t> ends_;
  std::string bytes_;
};

}  // namespace xmlrox
