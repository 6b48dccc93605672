#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "storage/block_cache.hpp"
#include "storage/node_block.hpp"
#include "storage/node_sink.hpp"
#include "storage/segment.hpp"
#include "storage/short_values.hpp"

namespace xmlrox {

// Reads a segment's nodes and text by pre, through caches of block copies.
class NodeReader {
 public:
  explicit NodeReader(const Segment& segment);

  // Valid until the next call.
  const NodeBlock& block(Pre pre) { return current_->holds(pre) ? *current_ : find_block(pre); }

  // As Tree::value.
  std::string_view value(Pre pre, std::string& scratch) {
    return value_start(pre, SIZE_MAX, scratch);
  }
  std::string_view value(Pre pre, PathId path, std::string& scratch);

  // The value, or a start of it that has at least `bytes` bytes.
  std::string_view value_start(Pre pre, std::size_t bytes, std::string& scratch);

  std::string document_uri(Pre document);
  void replay(Pre pre, NodeSink& sink);

 private:
  struct TextBlock {
    bool holds(std::uint64_t offset) const { return offset - begin < bytes.size(); }
    std::string_view from(std::uint64_t offset) const {
      return {bytes.data() + (offset - begin), bytes.size() - (offset - begin)};
    }

    std::uint64_t begin = 0;
    WorkArray<char> bytes;
  };

  struct ListValues {
    explicit ListValues(std::size_t count) : blocks(count) {}

    ShortValues* current = nullptr;
    BlockCache<ShortValues> blocks;
  };

  const NodeBlock& find_block(Pre pre);
  ShortValues& find_short_values(ListId list, Pre holder);

  // To the end of its block. Unless `current_text_` holds it, valid only until the next fetch.
  std::string_view text_from(std::uint64_t offset) {
    ++text_reads_;
    return current_text_->holds(offset) ? current_text_->from(offset) : fetch_text_from(offset);
  }
  std::string_view fetch_text_from(std::uint64_t offset);
  bool is_worth_copying(std::uint64_t text_block);

  void append_text(TextRange range, std::string& out);
  std::string_view own_value(const NodeBlock& block, Pre pre, std::string& scratch);
  void replay_leaf(const NodeBlock& block, Pre pre, NodeSink& sink, std::string& scratch);

  const Segment& segment_;
  const Summary& summary_;
  const NodeBlock* current_;
  const TextBlock* current_text_;
  TextBlock no_text_;
  std::uint64_t unseen_text_block_ = 0;  // the one after the furthest that has been read
  std::size_t text_reads_ = 0;           // since that was reached
  bool was_text_dense_ = false;
  BlockCache<NodeBlock> node_blocks_;
  BlockCache<TextBlock> text_blocks_;
  std::vector<std::unique_ptr<ListValues>> list_values_;  // by list
};

}  // namespace xmlrox
