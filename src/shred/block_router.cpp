#include "shred/block_router.hpp"

#include <utility>

#include "base/host.hpp"

namespace xmlrox {

void BlockRouter::Rows::store(const BlockKey& key, std::string_view block) {
  check_interrupts();
  bytes += std::ssize(block);
  sink.store(key, block);
}

void BlockRouter::store(const BlockKey& key, std::string_view block) {
  if (all_blocks_) {
    all_blocks_->store(key, block);
    return;
  }
  std::optional<PoolWriter>& pools = key.table == BlockTable::Lists ? list_pools_ : value_pools_;
  if (is_any_of(key.table, BlockTable::Lists, BlockTable::Values) && key.first == 0 && pools &&
      pools->takes(block)) {
    const auto [list, stream] = stream_of_block(key);
    summary_.lists[list].streams.at(static_cast<std::size_t>(stream)).pool =
        pools->add(key.stream, block);
  } else {
    rows_.store(key, block);
  }
}

void BlockRouter::begin_gathering() {
  if (summary_.has_lists) {
    list_pools_.emplace(BlockTable::Lists, summary_.block_bytes, rows_);
    value_pools_.emplace(BlockTable::Values, summary_.block_bytes, rows_);
  } else if (rows_.bytes == 0) {  // so its text is less than a block
    all_blocks_.emplace();
  }
}

void BlockRouter::end_gathering() {
  if (list_pools_ && value_pools_) {
    list_pools_->flush();
    value_pools_->flush();
  }
  if (!all_blocks_) {
    return;
  }
  auto blocks = std::move(all_blocks_->blocks);
  all_blocks_.reset();
  if (summary_.node_runs.ends.size() == 1) {
    summary_.own_nodes = std::move(blocks[{BlockTable::Nodes, 0, 0}]);
    summary_.own_text = std::move(blocks[{BlockTable::Text, 0, 0}]);
    return;
  }
  for (const auto& [key, block] : blocks) {
    rows_.store(key, block);
  }
}

}  // namespace xmlrox
