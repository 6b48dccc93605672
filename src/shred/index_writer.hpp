#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/work_array.hpp"
#include "shred/column_block.hpp"

namespace xmlrox {

// Sorts and writes each list's StringIndex, NumberIndex and OrderIndex streams.
class IndexWriter {
 public:
  IndexWriter(BlockSink& sink, Summary& summary) : sink_(sink), summary_(summary) {}

  void add(ListId list, ListStream stream, std::uint32_t key, Pre pre) {
    const std::size_t index = index_of(list, stream);
    if (index >= streams_.size()) {
      streams_.resize(index + 1);
    }
    streams_[index].waiting.push_back({key, pre});
    ++waiting_rows_;
  }

  // What `spill` would free.
  std::size_t waiting_bytes() const { return waiting_rows_ * sizeof(Row<2>); }

  // Moves the waiting rows to a temporary file as sorted runs.
  void spill();
  void discard(ListId list, ListStream stream) {
    if (const std::size_t index = index_of(list, stream); index < streams_.size()) {
      streams_[index] = Stream();
    }
  }
  void finish();

 private:
  static constexpr auto kFirstIndex = static_cast<std::size_t>(ListStream::StringIndex);
  static constexpr std::size_t kIndexes = kListStreamCount - kFirstIndex;

  static std::size_t index_of(ListId list, ListStream stream) {
    return kIndexes * list + static_cast<std::size_t>(stream) - kFirstIndex;
  }

  using SortedRun = std::span<const Row<2>>;

  struct Stream {
    std::vector<Row<2>> waiting;
    std::vector<SortedRun> spilled;
  };

  SortedRun write_blocks(std::size_t stream, SortedRun rows, std::size_t rows_to_keep);
  void finish_stream(std::size_t index);
  void merge_and_write(std::size_t stream);

  BlockSink& sink_;
  Summary& summary_;
  std::vector<Stream> streams_;
  std::vector<Buffer> files_;
  std::size_t waiting_rows_ = 0;
};

}  // namespace xmlrox
