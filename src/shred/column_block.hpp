// Cuts rows of numbers into the blocks that storage/list_block.hpp describes.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>

#include "storage/list_block.hpp"

namespace xmlrox {

template <std::size_t kColumns>
using Row = std::array<std::uint32_t, kColumns>;

// How many of the first rows fit a block; at least one. `extra_bytes(n)` follow the columns of n.
template <std::size_t kColumns, typename ExtraBytes>
std::size_t rows_that_fit(std::span<const Row<kColumns>> rows, std::size_t block_bytes,
                          ExtraBytes extra_bytes) {
  const std::size_t limit = std::min(rows.size(), kMaxListBlockRows);
  Row<kColumns> least = rows[0];
  Row<kColumns> greatest = rows[0];
  std::size_t count = 1;
  for (std::size_t stride = 64; stride > 0 && count < limit;) {
    const std::size_t end = std::min(limit, count + stride);
    Row<kColumns> low = least;
    Row<kColumns> high = greatest;
    std::size_t bytes = sizeof(std::uint16_t) + kBlockPadding + extra_bytes(end);
    for (std::size_t column = 0; column < kColumns; ++column) {
      for (std::size_t i = count; i < end; ++i) {
        low[column] = std::min(low[column], rows[i][column]);
        high[column] = std::max(high[column], rows[i][column]);
      }
      bytes += column_bytes(end, high[column] - low[column]);
    }
    if (bytes > block_bytes) {
      stride /= 8;
      continue;
    }
    least = low;
    greatest = high;
    count = end;
  }
  return count;
}

template <std::size_t kColumns>
std::size_t rows_that_fit(std::span<const Row<kColumns>> rows, std::size_t block_bytes) {
  return rows_that_fit(rows, block_bytes, [](std::size_t) { return std::size_t{0}; });
}

template <std::size_t kColumns>
std::string encode_rows(std::span<const Row<kColumns>> rows, std::string_view extra = {}) {
  std::string bytes;
  put_fixed(bytes, static_cast<std::uint16_t>(rows.size()));
  std::array<std::uint32_t, kMaxListBlockRows> values;
  for (std::size_t column = 0; column < kColumns; ++column) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      values[i] = rows[i][column];
    }
    put_column(bytes, std::span(values).first(rows.size()));
  }
  return bytes.append(extra).append(kBlockPadding, '\0');
}

// Records the next block of a stream in the summary, and returns its key.
inline BlockKey add_run(Summary& summary, ListId list, ListStream stream, std::uint32_t first_key,
                        std::size_t rows) {
  Runs& runs = summary.lists[list].streams[static_cast<std::size_t>(stream)];
  const std::uint32_t first_rank = runs.size();
  runs.first_keys.push_back(first_key);
  runs.ends.push_back(first_rank + static_cast<std::uint32_t>(rows));
  return list_block_key(list, stream, first_rank);
}

}  // namespace xmlrox
