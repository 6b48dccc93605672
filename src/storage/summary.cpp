#include "storage/summary.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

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
  return {is_any_of(stream, ListStream::Nodes, ListStream::ShortValues) ? BlockTable::Lists
                                                                        : BlockTable::Values,
          static_cast<std::int32_t>(list * kListStreamCount + static_cast<std::size_t>(stream)),
          first_rank};
}

std::size_t Summary::document_index(Pre pre) const {
  // Most calls ask for the same document as the one before, or for the next.
  static std::size_t recent = 0;
  for (const std::size_t guess : {recent, recent + 1}) {
    if (guess < document_ids.size() && document_pres[guess] <= pre &&
        pre < document_pres[guess + 1]) {
      return recent = guess;
    }
  }
  return recent = std::min(count_up_to(document_pres, pre), document_ids.size()) - 1;
}

std::size_t Summary::memory_bytes() const {
  std::size_t bytes = sizeof *this + vector_bytes(names) + vector_bytes(paths) +
                      vector_bytes(lists) + vector_bytes(spaces) + vector_bytes(document_ids) +
                      vector_bytes(document_pres) + vector_bytes(uri_begins) +
                      vector_bytes(uri_lengths) + vector_bytes(node_runs.ends) +
                      vector_bytes(child_paths) + vector_bytes(child_begins) +
                      vector_bytes(levels) + vector_bytes(kinds) + vector_bytes(subtree_nodes);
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
