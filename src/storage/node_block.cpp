#include "storage/node_block.hpp"

#include "base/loop.hpp"

namespace xmlrox {

void NodeBlock::read_copy(std::string_view bytes, const Summary& summary, std::size_t index) {
  size_ = 0;
  bytes_.clear();
  bytes_.append(bytes);
  read_in_place({bytes_.data(), bytes_.size()}, summary, index);
}

void NodeBlock::read_in_place(std::string_view bytes, const Summary& summary, std::size_t index) {
  size_ = 0;
  ByteReader reader(bytes);
  const std::size_t nodes = reader.fixed<std::uint16_t>();
  const std::size_t paths = reader.fixed<std::uint16_t>();
  const std::size_t far_ends = reader.fixed<std::uint16_t>();
  const std::size_t far_parents = reader.fixed<std::uint16_t>();
  const std::size_t values = reader.fixed<std::uint16_t>();
  text_base_ = reader.fixed<std::uint64_t>();
  first_ = summary.node_runs.begin_of(index);
  segment_nodes_ = summary.node_count();
  expect_intact(nodes == summary.node_runs.ends[index] - first_ && paths <= kMaxPaths,
                "a node block has the wrong length");

  for (const std::uint8_t** column : {&path_indexes_, &extents_, &parent_distances_}) {
    *column = reinterpret_cast<const std::uint8_t*>(reader.take(nodes).data());
  }
  group_values_ = reader.take((nodes + kGroupNodes - 1) / kGroupNodes * 2).data();
  far_ends_ = reader.take(far_ends * kFarEntryBytes);
  far_parents_ = reader.take(far_parents * kFarEntryBytes);

  // An index past the block's paths finds a valid path left from before: wrong, but harmless.
  const PackedColumn path_ids(reader, paths);
  for (std::size_t i = 0; i < paths; ++i) {
    const PathId path = path_ids[i];
    expect_intact(path < summary.kinds.size(), "a node has an unknown path");
    paths_[i] = path;
    kinds_[i] = summary.kinds[path];
  }
  offsets_ = PackedColumn(reader, values + 1);
  size_ = static_cast<std::uint32_t>(nodes);
}

Pre NodeBlock::far_entry(std::string_view table, Pre pre) const {
  const std::size_t after = gallop(0, table.size() / kFarEntryBytes, [&](std::size_t i) {
    return load<std::uint16_t>(&table[i * kFarEntryBytes]) <= pre - first_;
  });
  expect_intact(after > 0, "a node lacks its far entry");
  return load<Pre>(&table[(after - 1) * kFarEntryBytes + 2]);
}

}  // namespace xmlrox
