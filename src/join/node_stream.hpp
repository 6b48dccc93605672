#pragma once

#include "join/extent.hpp"

namespace xmlrox {

// A cursor on one list of a holistic join. An extent is read a window at a time, which is one block
// of its list, so the blocks that a skip passes over are never fetched.
class NodeStream {
 public:
  // The source outlives the stream.
  NodeStream(const NodeSet& nodes, JoinContext& context);
  NodeStream(const Extent& extent, JoinContext& context);

  const Segment& segment() const { return *window_.segment; }

  // Of the current node. At the end, `pre` is kNoPre and the others may not be called.
  Pre pre() const { return pre_; }
  Pre last() const { return nodes().lasts[position_]; }
  PathId path() const { return nodes().paths[position_]; }

  void next() { move_to(position_ + 1, 0); }

  // To the first node that begins at or after `key`.
  void skip_to(Pre key);

  // To the first node that ends at or after `key`.
  void skip_ended_before(Pre key);

 private:
  const NodeSet& nodes() const { return given_ != nullptr ? *given_ : window_; }

  // Past the window, it goes on with the first node that is not before `wanted`, or an earlier one.
  void move_to(std::size_t position, Pre wanted) {
    position_ = position;
    if (position < nodes().size()) [[likely]] {
      pre_ = nodes().pres[position];
    } else {
      read_window(wanted);
    }
  }

  void read_window(Pre wanted);
  Pre window_end(Pre first) const;
  Pre earliest_container_of(Pre key) const;

  JoinContext& context_;
  Skipper skipper_;
  const NodeSet* given_ = nullptr;
  const Extent* extent_ = nullptr;
  const List* list_ = nullptr;  // of an extent that has exactly one
  NodeSet window_;
  Pre unread_ = kNoPre;  // where the next window begins
  std::size_t position_ = 0;
  Pre pre_ = kNoPre;
  bool is_flat_ = false;  // of the window
};

}  // namespace xmlrox
