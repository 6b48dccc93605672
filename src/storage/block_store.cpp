#include "storage/block_store.hpp"

#include "base/error.hpp"
#include "base/host.hpp"

namespace xmlrox {

void store_in_blocks(std::string_view bytes, std::int32_t stream, std::size_t block_bytes,
                     BlockSink& sink) {
  for (std::size_t begin = 0; begin < bytes.size(); begin += block_bytes) {
    sink.store({BlockTable::Summary, stream, static_cast<std::int64_t>(begin)},
               bytes.substr(begin, block_bytes));
  }
}

std::string_view MemoryBlocks::fetch(const BlockKey& key) {
  const auto found = blocks.find(key);
  expect_intact(found != blocks.end(), "a block is missing");
  return found->second;
}

void MemoryBlocks::store(const BlockKey& key, std::string_view bytes) {
  check_interrupts();
  blocks.emplace(key, bytes);
}

}  // namespace xmlrox
