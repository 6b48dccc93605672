#include "storage/block_store.hpp"

#include "base/error.hpp"
#include "base/host.hpp"

namespace xmlrox {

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
