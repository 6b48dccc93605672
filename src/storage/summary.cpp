#include "storage/summary.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

constexpr std::uint32_t kInterleavedStreams = 4;
constexpr std::uint32_t kFirstOrderStream = 1U << 30U;

std::size_t count_up_to(const std::vector<std::uint32_t>& sorted, std::uint32_t value) {
  return static_cast<std::size_t>(std::upper_bound(sorted.begin(), sorted.end(), value) -
                                  sorted.begin());
}

template <typename T>
std::size_t vector_bytes(const std::vector<T>& items) {
  return items.capacity() * sizeof(T);
}

}  // namespace

std::size_t Runs::block_of_key(std::uint32_t key) const {
  return std::max<std::size_t>(count_up_to(first_keys, key), 1) - 1;
}

std::size_t Runs::block_of_rank(std::uint32_t rank) const {
  return count_up_to(ends, rank);
}

BlockKey list_block_key(ListId list, ListStream stream, std::uint32_t first_rank) {
  const std::uint32_t number =
      stream == ListStream::OrderIndex
          ? kFirstOrderStream + list
          : list * kInterleavedStreams + static_cast<std::uint32_t>(stream);
  return {is_any_of(stream, ListStream::Nodes, ListStream::ShortValues) ? BlockTable::Lists
                                                                        : BlockTable::Values,
          static_cast<std::int32_t>(number), first_rank};
}

std::pair<ListId, ListStream> stream_of_block(const BlockKey& key) {
  const auto number = static_cast<std::uint32_t>(key.stream);
  if (number >= kFirstOrderStream) {
    return {number - kFirstOrderStream, ListStream::OrderIndex};
  }
  return {number / kInterleavedStreams, static_cast<ListStream>(number % kInterleavedStreams)};
}

std::size_t Summary::memory_bytes() const {
  std::size_t bytes = sizeof *this + vector_bytes(names) + vector_bytes(paths) +
                      vector_bytes(lists) + vector_bytes(spaces) + vector_bytes(symbol_tables) +
                      2 * vector_bytes(first_document_ids) + own_nodes.size() + own_text.size() +
                      vector_bytes(retired_segments.ranges()) + vector_bytes(node_runs.ends) +
                      vector_bytes(child_paths) + vector_bytes(child_begins) +
                      vector_bytes(levels) + vector_bytes(kinds) + vector_bytes(subtree_nodes);
  for (const std::unique_ptr<const DocumentBlock>& block : own_documents) {
    bytes += block->memory_bytes();
  }
  if (text_index != nullptr) {
    bytes += 2 * (vector_bytes(text_index->first_keys) + vector_bytes(text_index->first_pres));
  }
  for (const Name& name : names) {
    bytes += name.uri.size() + name.local.size() + name.prefix.size();
  }
  for (const List& list : lists) {
    bytes += vector_bytes(list.paths);
    for (const Runs& runs : list.streams) {
      bytes += vector_bytes(runs.first_keys) + vector_bytes(runs.ends);
    }
  }
  return bytes;
}

}  // namespace xmlrox
