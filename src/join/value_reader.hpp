#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "join/node_set.hpp"
#include "storage/short_values.hpp"

namespace xmlrox {

// Reads string values from the lists where they travel with them, and else from the text.
class ValueReader {
 public:
  explicit ValueReader(const Segment& segment) : segment_(segment) {}

  // Valid until the next call on this reader or on the segment.
  std::string_view value(const NodeSet& nodes, std::size_t position) {
    if (nodes.paths[position] != path_) [[unlikely]] {
      switch_to(nodes.paths[position]);
    }
    if (short_values_ != nullptr) {
      if (const auto found = short_values_->find(nodes.lasts[position])) {
        return *found;
      }
    }
    return segment_.value(nodes.pres[position], scratch_);
  }

 private:
  void switch_to(PathId path);

  const Segment& segment_;
  PathId path_ = kNoId;
  ShortValues* short_values_ = nullptr;
  std::unordered_map<ListId, ShortValues> readers_;
  std::string scratch_;
};

// The string values of nodes, kept.
class ValueColumn {
 public:
  void append(const NodeSet& nodes);

  std::size_t size() const { return ends_.size(); }
  std::string_view operator[](std::size_t index) const {
    const std::size_t begin = index == 0 ? 0 : ends_[index - 1];
    return {bytes_.data() + begin, ends_[index] - begin};
  }

 private:
  WorkArray<char> bytes_;
  WorkArray<std::size_t> ends_;
};

// The string_key of each node's value.
using Keys = WorkArray<std::uint32_t>;
Keys keys_of(const NodeSet& nodes);

}  // namespace xmlrox
