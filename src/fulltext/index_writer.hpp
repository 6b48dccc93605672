// Encodes the blocks of a text index.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "fulltext/index_format.hpp"

namespace xmlrox {

class TextIndexWriter {
 public:
  TextIndexWriter(BlockSink& sink, std::size_t block_bytes, TextIndexLayout& layout)
      : sink_(sink), block_bytes_(block_bytes), layout_(layout) {}

  // Each of these in ascending order.
  void add_text_node(Pre pre, Position first_word);
  void start_key(std::string_view key, std::size_t postings);
  void add_postings(std::span<const Position> postings);

  void finish();

 private:
  void store(TextStream stream, std::uint64_t number, std::string_view block);
  void flush_node_map();
  void flush_dictionary();
  void flush_group();
  void end_key();
  std::uint64_t postings_end() const { return layout_.postings_bytes + postings_.size(); }

  BlockSink& sink_;
  std::size_t block_bytes_;
  TextIndexLayout& layout_;

  std::vector<Pre> pres_;
  std::vector<Position> first_words_;

  std::string keys_;
  std::vector<std::uint32_t> key_ends_;
  std::vector<std::uint32_t> postings_ends_;
  std::uint64_t first_offset_ = 0;  // of the postings of those keys

  std::string key_;  // the open one
  std::size_t postings_left_ = 0;
  Position last_ = 0;  // before the group
  std::vector<Position> group_;
  std::string gaps_;
  std::string postings_;  // that fill no block yet
};

}  // namespace xmlrox
