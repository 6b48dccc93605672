// The blocks of a list's streams: u16 rows, one PackedColumn for each field, any bytes, the
// padding.
//
//   Nodes        pre (ascending), size, index in List::paths, 1 for a leaf with a text node
//   ShortValues  pre of the attribute or the leaf's text node (ascending), end of its bytes
//   StringIndex  string_key (ascending), pre; one row for each node of the list
//   NumberIndex  number_key (ascending), pre; one row for each leaf that is a number
//   OrderIndex   order_key (ascending), pre; one row for each other leaf
#pragma once

#include <cstddef>
#include <string_view>

#include "storage/block_pool.hpp"
#include "storage/column.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

inline constexpr std::size_t kMaxListBlockRows = 4096;
inline constexpr std::size_t kMaxShortValueBytes = 32;

// `pool` is the one that holds the stream's first block, or kNoId.
template <typename Source>
std::string_view fetch_list_block(Source& source, ListId list, ListStream stream,
                                  std::uint32_t first_rank, std::uint32_t pool) {
  const BlockKey key = list_block_key(list, stream, first_rank);
  return first_rank == 0 && pool != kNoId
             ? block_in_pool(source.fetch(pool_key(key.table, pool)), key.stream)
             : source.fetch(key);
}

// Checks the row count against the summary, and leaves the reader at the first column.
inline ByteReader open_list_block(const Segment& segment, ListId list, ListStream stream,
                                  std::size_t block, std::size_t& rows) {
  const Runs& runs = segment.summary().lists[list].runs(stream);
  ByteReader reader(fetch_list_block(segment, list, stream, runs.begin_of(block), runs.pool));
  rows = reader.fixed<std::uint16_t>();
  expect_intact(rows == runs.ends[block] - runs.begin_of(block) && rows <= kMaxListBlockRows,
                "a list block has the wrong length");
  return reader;
}

// These read a block in place, so they are valid until the next fetch.

struct NodeListBlock {
  NodeListBlock() = default;
  NodeListBlock(const Segment& segment, ListId list, std::size_t block) {
    ByteReader reader = open_list_block(segment, list, ListStream::Nodes, block, rows);
    for (PackedColumn* column : {&pres, &sizes, &path_indexes, &text_flags}) {
      *column = PackedColumn(reader, rows);
    }
  }

  std::size_t rows = 0;
  PackedColumn pres;
  PackedColumn sizes;
  PackedColumn path_indexes;
  PackedColumn text_flags;
};

struct IndexBlock {
  IndexBlock(const Segment& segment, ListId list, ListStream stream, std::size_t block) {
    ByteReader reader = open_list_block(segment, list, stream, block, rows);
    keys = PackedColumn(reader, rows);
    pres = PackedColumn(reader, rows);
  }

  std::size_t rows = 0;
  PackedColumn keys;
  PackedColumn pres;
};

}  // namespace xmlrox
