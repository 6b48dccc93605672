#pragma once

#include <optional>
#include <string_view>

#include "base/work_array.hpp"
#include "storage/list_block.hpp"

namespace xmlrox {

// Reads a list's ShortValues stream, fastest in ascending order.
class ShortValues {
 public:
  ShortValues(const Segment& segment, ListId list) : segment_(segment), list_(list) {}

  // Of an attribute, or of the text node of a leaf element. Valid until the next call.
  std::optional<std::string_view> find(Pre holder) {
    if (next_ >= holders_.size() || holders_[next_] != holder) [[unlikely]] {
      if (!seek(holder)) {
        return std::nullopt;
      }
    }
    const std::uint32_t begin = next_ == 0 ? 0 : ends_[next_ - 1];
    const std::uint32_t end = ends_[next_++];
    expect_intact(begin <= end && end <= text_.size(), "a short value is outside its block");
    return std::string_view(text_.data() + begin, end - begin);
  }

  // Whether `holder` would be in the block that was read last.
  bool covers(Pre holder) const { return holder >= block_begin_ && holder < block_end_; }

 private:
  bool seek(Pre holder);

  const Segment& segment_;
  ListId list_;
  WorkArray<char> bytes_;
  Pre block_begin_ = 0;
  Pre block_end_ = 0;
  PackedColumn holders_;
  PackedColumn ends_;
  std::string_view text_;
  std::size_t next_ = 0;
};

}  // namespace xmlrox
