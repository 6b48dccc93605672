#include "xdm/array.hpp"

#include <string>
#include <vector>

#include "base/error.hpp"

namespace xmlrox {
namespace {

constexpr unsigned kIndexDigitBits = 4;
constexpr std::size_t kIndexDigitMask = (1U << kIndexDigitBits) - 1;

template <typename Entry>
struct ArrayNode final : Shared {
  std::vector<Entry> entries;
};

// Copies the node first if another array shares it. `digit` is at most one past its entries.
template <typename Entry>
Entry& writable_entry(Ref<Shared>& node, std::size_t digit) {
  if (!node || !node->is_unique()) {
    const auto fresh = make_ref<ArrayNode<Entry>>();
    if (node) {
      fresh->entries = static_cast<const ArrayNode<Entry>&>(*node).entries;
    }
    node = fresh;
  }
  std::vector<Entry>& entries = static_cast<ArrayNode<Entry>&>(*node).entries;
  return digit == entries.size() ? entries.emplace_back() : entries[digit];
}

}  // namespace

const Signature& Array::signature() const {
  static const Signature lookup = {{atomic_sequence_type(AtomicType::Integer)}, {}};
  return lookup;
}

Sequence Array::call(std::span<Sequence> arguments) const {
  convert(arguments[0], signature().parameters[0], "the position in an array");
  return (*this)[index_of(arguments[0].front().integer())];
}

Ref<Array> Array::slice(std::size_t offset, std::size_t count) const {
  auto part = make_ref<Array>();
  if (count > 0) {
    part->root_ = root_;
    part->offset_ = offset_ + offset;
    part->size_ = count;
    part->shift_ = shift_;
  }
  return part;
}

const Sequence& Array::operator[](std::size_t index) const {
  check_interrupts();
  index += offset_;
  const Shared* node = root_.get();
  for (unsigned shift = shift_; shift > 0; shift -= kIndexDigitBits) {
    const auto& children = static_cast<const ArrayNode<Ref<Shared>>*>(node)->entries;
    node = children[(index >> shift) & kIndexDigitMask].get();
  }
  return static_cast<const ArrayNode<Sequence>*>(node)->entries[index & kIndexDigitMask];
}

std::size_t Array::index_of(std::int64_t position) const {
  if (position < 1 || static_cast<std::size_t>(position) > size_) {
    fail_query("FOAY0001", "an array of size " + std::to_string(size_) + " has no position " +
                               std::to_string(position));
  }
  return static_cast<std::size_t>(position) - 1;
}

void Array::push_back(Sequence member) {
  if (((offset_ + size_) >> shift_) > kIndexDigitMask) {
    Ref<Shared> below = std::exchange(root_, {});
    writable_entry<Ref<Shared>>(root_, 0) = std::move(below);
    shift_ += kIndexDigitBits;
  }
  set(size_, std::move(member));
  ++size_;
}

void Array::set(std::size_t index, Sequence member) {
  index += offset_;
  Ref<Shared>* node = &root_;
  for (unsigned shift = shift_; shift > 0; shift -= kIndexDigitBits) {
    node = &writable_entry<Ref<Shared>>(*node, (index >> shift) & kIndexDigitMask);
  }
  writable_entry<Sequence>(*node, index & kIndexDigitMask) = std::move(member);
}

}  // namespace xmlrox
