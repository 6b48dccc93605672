#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "base/host.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

// A value: copies and slices share their items, so they take constant time. Zero or one item, and
// a range of integers, need no allocation. References to items last until the sequence changes
// or moves.
class Sequence {
 public:
  // Checks for interrupts at every step, and does not expand a range.
  class Iterator {
   public:
    using iterator_category = std::input_iterator_tag;
    using value_type = Item;
    using difference_type = std::ptrdiff_t;
    using pointer = const Item*;
    using reference = const Item&;

    const Item& operator*() const { return item_ != nullptr ? *item_ : counter_; }
    const Item* operator->() const { return &**this; }
    Iterator& operator++() {
      check_interrupts();
      --remaining_;
      if (item_ != nullptr) {
        ++item_;
      } else {
        ++counter_.word_;
      }
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(const Iterator& other) const { return remaining_ == other.remaining_; }

   private:
    friend class Sequence;

    const Item* item_ = nullptr;
    std::size_t remaining_ = 0;
    Item counter_;
  };

  Sequence() = default;
  Sequence(Item item) : head_(std::move(item)), size_(1) {}  // NOLINT(google-explicit-constructor)
  Sequence(Node node) : head_(std::move(node)), size_(1) {}  // NOLINT(google-explicit-constructor)
  explicit Sequence(std::vector<Item> items);
  Sequence(const Sequence&) = default;
  Sequence(Sequence&& other) noexcept
      : head_(std::move(other.head_)), size_(std::exchange(other.size_, 0)) {}
  Sequence& operator=(Sequence other) noexcept {
    head_ = std::move(other.head_);
    size_ = other.size_;
    return *this;
  }
  ~Sequence() = default;

  // `first to last`; empty when last is less.
  static Sequence range(std::int64_t first, std::int64_t last);

  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  bool is_range() const { return size_ > 1 && head_.is_atomic(); }

  // In constant time. Equal values that were made apart may not be copies.
  bool is_copy_of(const Sequence& other) const {
    return size_ == other.size_ && head_.word_ == other.head_.word_ &&
           head_.tag_ == other.head_.tag_;
  }

  const Item& front() const { return is_buffered() ? *buffered() : head_; }
  // A copy, which does not expand a range.
  Item item_at(std::size_t index) const;

  // These two expand a range.
  const Item& operator[](std::size_t index) const { return items()[index]; }
  std::span<const Item> items() const {
    if (is_range()) [[unlikely]] {
      expand();
    }
    return {&front(), size_};
  }

  Iterator begin() const {
    Iterator first;
    first.remaining_ = size_;
    if (is_range()) {
      first.counter_ = head_;
    } else {
      first.item_ = &front();
    }
    return first;
  }
  static Iterator end() { return {}; }

  // Both are clipped to the sequence.
  Sequence slice(std::size_t offset, std::size_t count = SIZE_MAX) const;

  // Amortized constant time for each item.
  void push_back(Item item) {
    if (size_ == 0) {
      head_ = std::move(item);
      size_ = 1;
    } else {
      push_more(std::move(item));
    }
  }
  void append(Sequence other);

  // Moves the items out when nothing shares them.
  std::vector<Item> take_items() &&;

 private:
  struct Buffer final : Shared {
    mutable std::vector<Item> items;
  };

  bool is_buffered() const { return size_ > 1 && !head_.is_atomic(); }
  std::vector<Item>& buffer() const { return static_cast<const Buffer*>(head_.object())->items; }
  const Item* buffered() const { return buffer().data() + head_.pre(); }
  static Item share(std::vector<Item> items);
  void expand() const;
  void push_more(Item item);

  mutable Item head_;  // the only item, the start of a range, or a buffer and an offset
  std::size_t size_ = 0;
};

}  // namespace xmlrox
