#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "storage/node_block.hpp"
#include "storage/node_sink.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

// Reads a segment's nodes and text by pre, through small caches of block copies.
class NodeReader {
 public:
  explicit NodeReader(const Segment& segment);

  // Valid until the next call.
  const NodeBlock& block(Pre pre) { return current_->holds(pre) ? *current_ : find_block(pre); }

  // As Tree::value.
  std::string_view value(Pre pre, std::string& scratch);
  std::string document_uri(Pre document);
  void replay(Pre pre, NodeSink& sink);

 private:
  static constexpr std::size_t kCacheSlots = 64;

  struct TextBlock {
    std::uint64_t begin = 0;
    WorkArray<char> bytes;
  };

  const NodeBlock& find_block(Pre pre);
  const TextBlock& text_block(std::uint64_t offset);
  void append_text(TextRange range, std::string& out);
  std::string_view own_value(const NodeBlock& block, Pre pre, std::string& scratch);
  void replay_leaf(const NodeBlock& block, Pre pre, NodeSink& sink, std::string& scratch);

  const Segment& segment_;
  const Summary& summary_;
  const NodeBlock* current_;
  const TextBlock* current_text_;
  std::array<std::unique_ptr<NodeBlock>, kCacheSlots> node_blocks_;
  std::array<TextBlock, kCacheSlots> text_blocks_;
};

}  // namespace xmlrox
