#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "shred/text_compressor.hpp"
#include "storage/node_block.hpp"

namespace xmlrox {

// Writes the node blocks and the text. A block is held back only while it has an open element.
class NodeWriter {
 public:
  NodeWriter(BlockSink& sink, Summary& summary);

  Pre next_pre() const { return first_waiting_ + static_cast<Pre>(waiting_.size()); }

  void open(PathId path, Pre parent) { add(path, parent, kNoPre, kHasChildren); }
  void close(Pre pre);
  void add_leaf(PathId path, Pre parent, std::string_view value);

  // Returns where it begins in the text.
  std::uint64_t add_uri(std::string_view uri) {
    append_text(uri);
    return summary_.text_bytes - uri.size();
  }

  void finish();

  // For a revision, which writes some runs of nodes anew. `tail` is the text's last partial block.
  void resume_text(std::string_view tail) {
    tail_bytes_ = tail.copy(text_tail_.data(), tail.size());
  }
  void begin_run(Pre first) { first_waiting_ = first; }
  void add_closed(PathId path, Pre parent, Pre last) { add(path, parent, last, kHasChildren); }
  void add_stored(PathId path, Pre parent, std::string_view bytes);  // perhaps coded already
  void end_run() { write_blocks(0); }

 private:
  static constexpr std::uint32_t kHasChildren = kNoId;
  static constexpr std::uint32_t kInText = kNoId - 1;
  static constexpr std::size_t kNodesInView = 4096;  // more than any block holds
  static constexpr std::size_t kMostWaiting = 4 * kNodesInView;
  static constexpr std::size_t kLongestSpace = 128;

  struct WaitingNode {
    PathId path;
    Pre parent;
    std::uint32_t extent;    // the last pre, kNoPre while open; or the stored length of the value
    std::uint32_t space;     // or one of the two marks above
    std::uint64_t text_end;  // after its value, if that is in the text

    std::uint64_t text_begin() const { return space == kInText ? text_end - extent : text_end; }
  };

  struct HeldBlock {
    std::string bytes;
    std::vector<std::size_t> open_ends;  // where to write their last pres, innermost last
  };

  struct Draft;

  void add(PathId path, Pre parent, std::uint32_t extent, std::uint32_t space) {
    waiting_.emplace_back() = {path, parent, extent, space, summary_.text_bytes};
    if (waiting_.size() >= kMostWaiting) [[unlikely]] {
      write_blocks(kNodesInView);
    }
  }

  template <typename Append>
  void add_value(PathId path, Pre parent, std::string_view value, const Append& append);
  std::uint32_t find_space(std::string_view value);
  void append_text(std::string_view text);
  void store_text_tail();
  void write_blocks(std::size_t nodes_to_keep);
  std::size_t count_fitting(const Draft& draft, std::size_t next) const;
  bool fits(const Draft& draft, std::size_t count, std::uint64_t text_end) const;
  void take(Draft& draft, const WaitingNode& node, Pre pre);
  void write_block(Draft& draft, Pre first);

  BlockSink& sink_;
  Summary& summary_;
  TextCompressor compressor_{summary_};
  std::vector<WaitingNode> waiting_;
  Pre first_waiting_ = 0;
  std::map<Pre, HeldBlock> held_;
  std::vector<std::uint16_t> indexes_in_block_;  // by path; kMaxPaths when not in the block
  std::array<std::uint8_t, kLongestSpace + 1> last_space_of_length_{};
  std::array<char, kMaxBlockBytes> text_tail_;
  std::size_t tail_bytes_ = 0;
};

}  // namespace xmlrox
