#include "exec/batch.hpp"

#include <algorithm>

#include "join/pair_join.hpp"

namespace xmlrox {

Column Batch::get(Slot slot) {
  const auto found = std::find_if(variables_.rbegin(), variables_.rend(),
                                  [&](const auto& variable) { return variable.first == slot; });
  if (found != variables_.rend()) {
    return found->second;
  }
  if (parent_ == nullptr) {
    return {};
  }
  check_stack();
  Column values = parent_->get(slot).gather(parent_rows_);
  variables_.emplace_back(slot, values);
  return values;
}

void Batch::bind(Slot slot, Column values) {
  constexpr std::ptrdiff_t kRecentVariables = 16;
  const auto recent = variables_.end() - std::min(kRecentVariables, std::ssize(variables_));
  const auto found = std::find_if(recent, variables_.end(),
                                  [&](const auto& variable) { return variable.first == slot; });
  if (found != variables_.end()) {
    found->second = std::move(values);
  } else if (slot != kNoSlot) {
    variables_.emplace_back(slot, std::move(values));
  }
}

void Batch::bind_focus(const Focus& focus, const Collection* source) {
  if (focus.is_source) {
    bind(kFocusItem, Column::documents(*source));
  } else if (focus.item != nullptr) {
    bind(kFocusItem, Column(*focus.item));
    bind(kFocusPosition, Column(Item::from_size(focus.position)));
    bind(kFocusSize, Column(Item::from_size(focus.size)));
  }
}

bool Batch::is_uniform(std::span<const Slot> slots) {
  return size_ == 1 ||
         std::ranges::all_of(slots, [&](Slot slot) { return get(slot).is_uniform(size_); });
}

Selection Batch::rows_in(const Batch& ancestor) const {
  if (ancestor.size_ == 1) {
    return {size_, 0};
  }
  Selection rows = all_positions(size_);
  for (const Batch* batch = this; batch != &ancestor; batch = batch->parent_) {
    rows = gather(batch->parent_rows_, rows);
  }
  return rows;
}

Frame& Batch::frame(const Body& body) {
  if (!root_->frame_) {
    root_->frame_ = std::make_unique<Frame>(body);
  }
  return *root_->frame_;
}

}  // namespace xmlrox
