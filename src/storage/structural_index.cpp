#include "storage/structural_index.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "base/host.hpp"

namespace xmlrox {
namespace {

constexpr std::uint32_t kLastRank = std::numeric_limits<std::uint32_t>::max();

constexpr auto kBeginsBefore = [](const auto& left, const auto& right) {
  if (left.collection != right.collection) {
    return left.collection < right.collection;
  }
  if (left.document != right.document) {
    return left.document < right.document;
  }
  return left.level != right.level ? left.level < right.level : left.pre < right.pre;
};

}  // namespace

StructuralIndex::Entry StructuralIndex::entry_of(std::uint32_t collection,
                                                 const NodeAddress& node) const {
  const std::uint32_t level = is_one_level_ ? node.level : 0;
  return {node.document, 0, collection, level, node.pre, looks_up_ ? ~node.post : node.post};
}

void StructuralIndex::add(std::uint32_t collection, const NodeAddress& node, std::uint64_t row) {
  entries_.push_back(entry_of(collection, node));
  entries_.back().row = row;
}

void StructuralIndex::build() {
  const auto precedes = [](const Entry& one, const Entry& other) {
    check_interrupts();
    return kBeginsBefore(one, other) || (one.row < other.row && !kBeginsBefore(other, one));
  };
  if (!std::is_sorted(entries_.begin(), entries_.end(), precedes)) {
    std::sort(entries_.begin(), entries_.end(), precedes);
  }
  least_keys_.resize(std::bit_ceil(entries_.size()));
  leaves_ = least_keys_.size();
  for (std::size_t vertex = leaves_ - 1; vertex > 0; --vertex) {
    check_interrupts();
    least_keys_[vertex] = std::min(least_key(2 * vertex), least_key(2 * vertex + 1));
  }
}

std::uint32_t StructuralIndex::least_key(std::size_t vertex) const {
  if (vertex < leaves_) {
    return least_keys_[vertex];
  }
  return vertex - leaves_ < entries_.size() ? entries_[vertex - leaves_].key : kLastRank;
}

void StructuralIndex::seek(std::uint32_t collection, const NodeAddress& node) {
  if (leaves_ == 0) {
    build();
  }
  Entry sought = entry_of(collection, node);
  if (is_one_level_) {
    sought.level = looks_up_ ? sought.level - 1 : sought.level + 1;
  }
  Entry limit = sought;
  limit.pre = looks_up_ ? 0 : kLastRank;
  const Entry* all = entries_.begin();
  const Entry* last = entries_.end();
  if (looks_up_) {
    position_ = std::lower_bound(all, last, limit, kBeginsBefore) - all;
    end_ = std::lower_bound(all + position_, last, sought, kBeginsBefore) - all;
  } else {
    position_ = std::upper_bound(all, last, sought, kBeginsBefore) - all;
    end_ = std::upper_bound(all + position_, last, limit, kBeginsBefore) - all;
  }
  sought_key_ = sought.key;
}

std::optional<std::uint64_t> StructuralIndex::next() {
  // The vertex covers `width` entries from `position_` on.
  std::size_t vertex = leaves_ + position_;
  for (std::size_t width = 1; position_ < end_;) {
    if (least_key(vertex) >= sought_key_) {
      position_ += width;
      const int steps_up = std::countr_zero(++vertex);
      vertex >>= steps_up;
      width <<= steps_up;
    } else if (width > 1) {
      vertex *= 2;
      width /= 2;
    } else {
      return entries_[position_++].row;
    }
  }
  return std::nullopt;
}

}  // namespace xmlrox
