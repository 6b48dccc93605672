#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "shred/column_block.hpp"

namespace xmlrox {

// Writes each list's Nodes and ShortValues streams.
class ListWriter {
 public:
  ListWriter(BlockSink& sink, Summary& summary) : sink_(sink), summary_(summary) {}

  // Returns the node's rank in its list. Nodes are closed innermost first.
  std::uint32_t open(ListId list, Pre pre, std::uint32_t path_index);
  void close(ListId list, std::uint32_t rank, std::uint32_t size, bool is_leaf_with_text);
  void add_short_value(ListId list, Pre holder, std::string_view value);

  // What `flush` would free.
  std::size_t waiting_bytes() const { return waiting_bytes_; }
  void flush();

 private:
  struct HeldBlock {
    BlockKey key;
    std::vector<Row<4>> rows;
    std::size_t open_rows;
  };

  struct Waiting {
    std::uint32_t first_rank = 0;
    std::vector<Row<4>> nodes;
    std::vector<HeldBlock> held;  // cut, but with an open element
    std::vector<Row<2>> values;
    std::string value_bytes;
  };

  void write_nodes(ListId list, std::size_t rows_to_keep);
  void write_values(ListId list, std::size_t rows_to_keep);

  BlockSink& sink_;
  Summary& summary_;
  std::vector<Waiting> lists_;
  std::size_t waiting_bytes_ = 0;
};

}  // namespace xmlrox
