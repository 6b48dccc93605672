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

// Reads a segment's nodes and text by pre: in place, and from copies of the blocks that it comes
// back to.
class NodeReader {
 public:
  explicit NodeReader(const Segment& segment);

  // Valid until the next call on any reader.
  const NodeBlock& block(Pre pre) {
    return current_->holds(pre) && fetch_count(BlockTable::Nodes) <= current_until_
               ? *current_
               : find_block(pre);
  }

  // As Tree::value.
  std::string_view value(Pre pre, std::string& scratch) {
    return value_start(pre, SIZE_MAX, scratch);
  }
  // `last` may be kNoPre.
  std::string_view value(Pre pre, PathId path, Pre last, std::string& scratch);

  // The value, or a start of it that has at least `bytes` bytes.
  std::string_view value_start(Pre pre, std::size_t bytes, std::string& scratch);

  std::string stored_text(TextRange range);  // not decoded
  void replay(Pre pre, NodeSink& sink);

 private:
  struct TextBlock {
    std::uint64_t begin = 0;
    WorkArray<char> bytes;
  };

  struct ListValues {
    ListValues(const Segment& segment, ListId list, std::size_t count)
        : passing(segment, list), blocks(count, 3) {}

    ShortValues passing;  // for the blocks that are not kept
    ShortValues* current = nullptr;
    BlockCache<ShortValues> blocks;
  };

  static constexpr std::uint64_t kAlways = UINT64_MAX;

  const NodeBlock& find_block(Pre pre);
  ShortValues& find_short_values(ListId list, Pre holder);

  // To the end of its block. Valid until the next fetch of text.
  std::string_view text_from(std::uint64_t offset) {
    if (offset - text_begin_ >= text_.size() || fetch_count(BlockTable::Text) > text_until_) {
      find_text(offset);
    }
    return {text_.data() + (offset - text_begin_), text_.size() - (offset - text_begin_)};
  }
  void find_text(std::uint64_t offset);

  // Null if the value that begins so is not coded.
  const SymbolTable* table_of(std::string_view stored) const {
    const std::size_t table = table_marked_by(stored.front());
    return table < summary_.symbol_tables.size() ? &summary_.symbol_tables[table] : nullptr;
  }

  template <typename Take>
  void read_pieces(TextRange range, Take take);
  void append_value(TextRange range, std::string& out);
  std::string_view own_value(const NodeBlock& block, Pre pre, std::string& scratch);
  void replay_leaf(const NodeBlock& block, Pre pre, NodeSink& sink, std::string& scratch);

  const Segment& segment_;
  const Summary& summary_;
  NodeBlock in_place_;
  const NodeBlock* current_ = &in_place_;
  std::uint64_t current_until_ = 0;  // the fetch count up to which it is valid
  std::string_view text_;            // a block
  std::uint64_t text_begin_ = 0;
  std::uint64_t text_until_ = 0;
  std::size_t values_in_block_ = 0;  // that have been read from it
  WorkArray<char> dense_text_;
  WorkArray<char> decoded_;
  BlockCache<NodeBlock> node_blocks_;
  BlockCache<TextBlock> text_blocks_;
  std::vector<std::unique_ptr<ListValues>> list_values_;  // by list
};

}  // namespace xmlrox
