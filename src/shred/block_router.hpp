#pragma once

#include <cstdint>
#include <optional>

#include "storage/block_pool.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// Passes on the blocks of a segment, and adds up their bytes. At its end, it spares small blocks a
// row of their own: those of rare names go into pools, and those of a tiny segment into the
// summary.
class BlockRouter final : public BlockSink {
 public:
  BlockRouter(BlockSink& sink, Summary& summary) : rows_(sink), summary_(summary) {}

  void store(const BlockKey& key, std::string_view block) override;

  void begin_gathering();
  void end_gathering();

  std::int64_t stored_bytes() const { return rows_.bytes; }

 private:
  struct Rows final : BlockSink {
    explicit Rows(BlockSink& target) : sink(target) {}
    void store(const BlockKey& key, std::string_view block) override;

    BlockSink& sink;
    std::int64_t bytes = 0;
  };

  Rows rows_;
  Summary& summary_;
  std::optional<PoolWriter> list_pools_;
  std::optional<PoolWriter> value_pools_;
  std::optional<MemoryBlocks> all_blocks_;  // of a segment that may be tiny
};

}  // namespace xmlrox
