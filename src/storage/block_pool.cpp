#include "storage/block_pool.hpp"

#include "storage/column.hpp"

namespace xmlrox {

std::string_view block_in_pool(std::string_view pool, std::int32_t stream) {
  ByteReader reader(pool);
  const std::size_t count = reader.fixed<std::uint16_t>();
  const PackedColumn streams(reader, count);
  const PackedColumn ends(reader, count);
  const auto wanted = static_cast<std::uint32_t>(stream);
  const std::size_t index = streams.lower_bound(0, wanted);
  expect_intact(index < count && streams[index] == wanted, "a block is missing");
  const std::size_t begin = index == 0 ? 0 : ends[index - 1];
  expect_intact(begin <= ends[index], "a pool of blocks is out of order");
  reader.take(begin);
  return reader.take(ends[index] - begin + kBlockPadding);
}

std::uint32_t PoolWriter::add(std::int32_t stream, std::string_view block) {
  block.remove_suffix(kBlockPadding);
  const auto number = static_cast<std::uint32_t>(stream);
  if (!streams_.empty()) {
    const std::size_t count = streams_.size() + 1;
    const std::size_t bytes = bytes_.size() + block.size();
    if (number <= streams_.back() ||
        sizeof(std::uint16_t) + column_bytes(count, number - streams_.front()) +
                column_bytes(count, static_cast<std::uint32_t>(bytes)) + bytes + kBlockPadding >
            block_bytes_) {
      flush();
    }
  }
  streams_.push_back(number);
  ends_.push_back(static_cast<std::uint32_t>(bytes_.append(block).size()));
  return pool_;
}

void PoolWriter::flush() {
  if (streams_.empty()) {
    return;
  }
  std::string pool;
  put_fixed(pool, static_cast<std::uint16_t>(streams_.size()));
  put_column(pool, streams_);
  put_column(pool, ends_);
  sink_.store(pool_key(table_, pool_++), pool.append(bytes_).append(kBlockPadding, '\0'));
  streams_.clear();
  ends_.clear();
  bytes_.clear();
}

}  // namespace xmlrox
