// A segment's guide tells which names it has, and leads to their value indexes. It is read in place
// and in pieces, so a query can rule a segment out without its summary.
// docs/internals/storage-format.md describes the bytes.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "storage/index_search.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// The same for all namespaces. It is stored.
std::uint32_t guide_key(NodeKind kind, std::string_view local_name);

std::string encode_guide(const Summary& summary);

class Guide {
 public:
  explicit Guide(std::unique_ptr<BlockSource> blocks) : blocks_(std::move(blocks)) {}

  // False if no element or attribute has a name with this key.
  bool has_name(std::uint32_t key);

  // Appends a superset of the nodes with such a name that pass the search. False if the index can't
  // tell, or they would make `pres` longer than `limit`.
  bool find_nodes(std::uint32_t key, const IndexSearch& search, std::size_t limit,
                  std::vector<Pre>& pres);

 private:
  // Where the words of one index are, and what they begin with.
  struct Index {
    ListId list;
    ListStream stream;
    std::uint32_t blocks;
    std::uint32_t entries;
    std::uint32_t pool;
    std::uint64_t first_run;

    std::uint64_t end() const { return first_run + 2 * std::uint64_t{blocks}; }
  };

  std::uint32_t word(std::uint64_t index);
  std::uint64_t first_name_from(std::uint32_t key);
  Index index_at(ListId list, ListStream stream, std::uint64_t first_word);
  bool search_list(std::uint64_t record, const IndexSearch& search, std::size_t limit,
                   std::vector<Pre>& pres);
  bool read_ranges(const Index& index, const IndexSearch& search, std::size_t limit,
                   std::vector<Pre>& pres);
  bool read_range(const Index& index, KeyRange range, std::size_t limit, std::vector<Pre>& pres);

  std::unique_ptr<BlockSource> blocks_;
  std::string_view block_;  // valid only while nothing else fetches from its table
  std::uint64_t block_begin_ = 0;
  std::uint64_t block_bytes_ = 0;
};

// No word lies across two blocks.
std::size_t guide_block_bytes(const Summary& summary);

}  // namespace xmlrox
