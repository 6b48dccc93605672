#include "xdm/sequence.hpp"

#include <algorithm>
#include <limits>

#include "base/error.hpp"

namespace xmlrox {
namespace {

// An offset into a buffer has 32 bits.
constexpr std::size_t kMaxBufferedItems = std::numeric_limits<std::uint32_t>::max();

void reserve_items(std::vector<Item>& items, std::size_t count) {
  if (count > kMaxBufferedItems) {
    fail_query("XPDY0130", "a sequence is too long to hold in memory");
  }
  items.reserve(count);
}

std::vector<Item> copy_items(const Sequence& sequence, std::size_t capacity) {
  std::vector<Item> items;
  reserve_items(items, capacity);
  for (const Item& item : sequence) {
    items.push_back(item);
  }
  return items;
}

}  // namespace

Sequence::Sequence(std::vector<Item> items) : size_(items.size()) {
  if (size_ == 1) {
    head_ = std::move(items.front());
  } else if (size_ > 1) {
    head_ = share(std::move(items));
  }
}

Sequence Sequence::range(std::int64_t first, std::int64_t last) {
  if (last < first) {
    return {};
  }
  const std::uint64_t steps = static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first);
  if (steps >= std::numeric_limits<std::int64_t>::max()) {
    fail_query("XPDY0130", "a range has too many integers");
  }
  Sequence integers = Item::from_integer(first);
  integers.size_ = steps + 1;
  return integers;
}

Item Sequence::item_at(std::size_t index) const {
  return is_range() ? Item::from_size(head_.word_ + index) : (&front())[index];
}

Sequence Sequence::slice(std::size_t offset, std::size_t count) const {
  if (offset >= size_ || count == 0) {
    return {};
  }
  count = std::min(count, size_ - offset);
  Sequence part = item_at(offset);
  if (count > 1 && is_buffered()) {
    part.head_ = head_;
    part.head_.set_low_bits(head_.pre() + static_cast<std::uint32_t>(offset));
  }
  part.size_ = count;
  return part;
}

void Sequence::append(Sequence other) {
  if (empty()) {
    *this = std::move(other);
  } else if (other.size_ == 1) {
    push_more(std::move(other.head_));
  } else {
    for (const Item& item : other) {
      push_more(item);
    }
  }
}

std::vector<Item> Sequence::take_items() && {
  if (!is_buffered() || !head_.object()->is_unique() || buffer().size() != size_) {
    return copy_items(*this, size_);
  }
  std::vector<Item> items = std::move(buffer());
  *this = {};
  return items;
}

Item Sequence::share(std::vector<Item> items) {
  const auto shared = make_ref<Buffer>();
  shared->items = std::move(items);
  return Item::sharing(shared.get(), Item::tag_of(ItemKind::Absent));
}

void Sequence::expand() const {
  head_ = share(copy_items(*this, size_));
}

// A shared buffer may grow at its end too, which keeps `($so_far, $next)` in a fold linear: the
// other sequences do not see the item, and nothing moves. A function could hold the buffer, though,
// and the cycle would never be freed.
void Sequence::push_more(Item item) {
  const bool at_end = is_buffered() && head_.pre() + size_ == buffer().size();
  const bool has_room = at_end && buffer().size() < buffer().capacity();
  if (at_end && head_.object()->is_unique()) {
    if (!has_room) {
      reserve_items(buffer(), 2 * buffer().size());
    }
  } else if (!has_room || item.is_function()) {
    head_ = share(copy_items(*this, std::max<std::size_t>(2 * size_, 4)));
  }
  buffer().push_back(std::move(item));
  ++size_;
}

}  // namespace xmlrox
