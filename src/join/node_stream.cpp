#include "join/node_stream.hpp"

#include <algorithm>

namespace xmlrox {

NodeStream::NodeStream(const NodeSet& nodes, JoinContext& context)
    : context_(context), skipper_(context, kSkipInArray), given_(&nodes), window_(*nodes.segment) {
  move_to(0, 0);
  is_flat_ = nodes.is_flat();
}

NodeStream::NodeStream(const Extent& extent, JoinContext& context)
    : context_(context),
      skipper_(context, kSkipInArray),
      extent_(&extent),
      window_(extent.segment()) {
  if (extent.slices().size() == 1) {
    list_ = &segment().summary().lists[extent.slices()[0].list];
  }
  unread_ = extent.size() > 0 ? extent.hull().first : kNoPre;
  move_to(0, 0);
}

void NodeStream::skip_to(Pre key) {
  pre_ = key == kNoPre ? kNoPre : pre_;
  while (pre_ < key) {
    const Pre* pres = nodes().pres.data();
    move_to(
        skipper_.advance(position_, nodes().size(), [&](std::size_t i) { return pres[i] < key; }),
        key);
  }
}

void NodeStream::skip_ended_before(Pre key) {
  pre_ = key == kNoPre ? kNoPre : pre_;
  while (pre_ != kNoPre && last() < key) {
    check_interrupts();
    if (!is_flat_) {
      // The ends of nested nodes do not ascend, so a search can pass only what lies in this one.
      skip_to(std::max(pre_, last()) + 1);
      continue;
    }
    const Pre* lasts = nodes().lasts.data();
    const std::size_t found =
        skipper_.advance(position_, nodes().size(), [&](std::size_t i) { return lasts[i] < key; });
    move_to(found, found < nodes().size() ? 0 : earliest_container_of(key));
  }
}

Pre NodeStream::earliest_container_of(Pre key) const {
  if (list_ == nullptr || list_->nests) {
    return 0;
  }
  const Runs& runs = list_->runs(ListStream::Nodes);
  return runs.first_keys[runs.block_of_key(key)];
}

Pre NodeStream::window_end(Pre first) const {
  if (list_ != nullptr) {
    const Runs& runs = list_->runs(ListStream::Nodes);
    const std::size_t next_block = runs.block_of_key(first) + 1;
    return next_block < runs.ends.size() ? std::max(runs.first_keys[next_block], first + 1)
                                         : kNoPre;
  }
  // Long enough to hold about a block of each list.
  const double nodes = segment().summary().block_bytes / 4.0 *
                       static_cast<double>(std::max<std::size_t>(extent_->slices().size(), 1));
  const double length = (extent_->hull().last - extent_->hull().first) * nodes / extent_->size();
  return static_cast<Pre>(std::min<double>(first + length + 1, kNoPre));
}

void NodeStream::read_window(Pre wanted) {
  position_ = 0;
  pre_ = kNoPre;
  if (extent_ != nullptr && wanted > unread_ && context_.mode != JoinMode::Scan) {
    if (list_ != nullptr) {
      const Runs& runs = list_->runs(ListStream::Nodes);
      const std::uint32_t passed =
          runs.begin_of(runs.block_of_key(wanted)) - runs.begin_of(runs.block_of_key(unread_));
      context_.probes += passed > 0 ? 1 : 0;
      context_.skipped += passed;
    }
    unread_ = wanted;
  }
  while (extent_ != nullptr && pre_ == kNoPre && unread_ <= extent_->hull().last) {
    check_interrupts();
    const PreRange range = {unread_, window_end(unread_) - 1};
    JoinContext unrecorded;
    window_ = extent_->scan({&range, 1}, unrecorded);
    unread_ = range.last + 1;
    pre_ = window_.empty() ? kNoPre : window_.pres[0];
  }
  is_flat_ = window_.is_flat();
}

}  // namespace xmlrox
