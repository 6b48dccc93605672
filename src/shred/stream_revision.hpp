#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "storage/segment.hpp"

namespace xmlrox {

// A row of an index; or of short values, whose key is the holder.
struct StreamRow {
  std::uint32_t key;
  Pre pre;
  std::string value = {};

  bool operator<(const StreamRow& other) const {
    return std::tie(key, pre) < std::tie(other.key, other.pre);
  }
};

struct StreamChanges {
  std::vector<StreamRow> removed;
  std::vector<StreamRow> added;
};

// Writes anew the blocks of one stream that change, or whose rank does, and notes them in
// `revised`.
void revise_stream(const Segment& segment, ListId list, ListStream stream, StreamChanges changes,
                   Summary& revised, BlockEditor& blocks);

std::vector<StreamRow> read_stream_block(const Segment& segment, ListId list, ListStream stream,
                                         std::size_t block);

}  // namespace xmlrox
