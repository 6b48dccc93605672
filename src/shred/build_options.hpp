#pragma once

#include <cstddef>
#include <cstdint>

#include "storage/block_store.hpp"

namespace xmlrox {

// A smaller segment is quicker to scan.
inline constexpr std::uint32_t kLeastNodesForLists = 2048;

inline constexpr std::size_t kMaxPaths = 2'000'000;

struct BuildOptions {
  std::size_t memory_bytes = std::size_t{64} << 20;  // past this, sorting spills and lists flush
  std::size_t block_bytes = kMaxBlockBytes;          // tests use as few as 128
  std::uint32_t min_nodes_for_lists = kLeastNodesForLists;
  std::uint32_t format = kFormatVersion;
};

}  // namespace xmlrox
