#pragma once

#include <array>
#include <string>
#include <string_view>
#include <unordered_map>

#include "join/node_set.hpp"
#include "storage/short_values.hpp"

namespace xmlrox {

// Reads string values from the lists where they travel with them, and else from the text.
class ValueReader {
 public:
  // A value may be cut off, once it has `enough_bytes`.
  explicit ValueReader(const Segment& segment, std::size_t enough_bytes = SIZE_MAX)
      : segment_(segment), enough_bytes_(enough_bytes) {}

  // Valid until the next call on this reader or on the segment.
  [[gnu::always_inline]] std::string_view value(const NodeSet& nodes, std::size_t position) {
    const PathId path = nodes.paths[position];
    Source& source = sources_[path % sources_.size()];
    if (source.path != path) [[unlikely]] {
      source = {path, short_values_of(path)};
    }
    if (source.short_values != nullptr) {
      if (const auto found = source.short_values->find(nodes.lasts[position])) {
        return *found;
      }
    }
    return read_text(nodes.pres[position]);
  }

 private:
  struct Source {
    PathId path = kNoId;
    ShortValues* short_values = nullptr;
  };

  ShortValues* short_values_of(PathId path);
  std::string_view read_text(Pre pre);

  const Segment& segment_;
  std::size_t enough_bytes_;
  std::array<Source, 128> sources_;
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
