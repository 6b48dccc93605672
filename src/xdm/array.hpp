#pragma once

#include <cstddef>
#include <cstdint>

#include "xdm/function_item.hpp"

namespace xmlrox {

// A persistent vector: a copy takes constant time, and a change to it logarithmic time.
// Make one with make_ref<Array>(), change it while no item holds it, then Item::from_function.
class Array final : public FunctionItem {
 public:
  ItemKind kind() const override { return ItemKind::Array; }
  const Signature& signature() const override;
  Sequence call(std::span<Sequence> arguments) const override;

  Ref<Array> copy() const { return slice(0, size_); }
  Ref<Array> slice(std::size_t offset, std::size_t count) const;

  std::size_t size() const { return size_; }

  // From zero. Checks for interrupts.
  const Sequence& operator[](std::size_t index) const;

  // The index of a one-based position; raises FOAY0001 when there is no such member.
  std::size_t index_of(std::int64_t position) const;

  void push_back(Sequence member);
  void set(std::size_t index, Sequence member);

 private:
  Ref<Shared> root_;
  std::size_t offset_ = 0;
  std::size_t size_ = 0;
  unsigned shift_ = 0;  // of the root's digit in an index; zero when the root is a leaf
};

}  // namespace xmlrox
