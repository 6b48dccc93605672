#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "xdm/compare.hpp"

namespace xmlrox {

// Atomic values that differ under atomic_equal, in the order in which they first came.
class AtomicSet {
 public:
  explicit AtomicSet(const CompareRules& rules) : rules_(rules) {}

  // False when an equal value is here already.
  bool insert(const Item& value) {
    const std::size_t size = values_.size();
    return place(value) == size;
  }
  bool contains(const Item& value) const { return find(value).has_value(); }

  // The index in `values` of the equal value. `place` adds it if there is none.
  std::optional<std::uint32_t> find(const Item& value) const;
  std::uint32_t place(const Item& value);

  const Sequence& values() const { return values_; }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t position = 0;  // in values_, from one; zero for a free slot
  };

  std::uint32_t hash_of(const Item& value) const;
  // The slot that holds `value`, or the free one where it belongs.
  std::size_t probe(const Item& value, std::uint32_t hash) const;
  void grow();

  CompareRules rules_;
  Sequence values_;
  std::vector<Slot> slots_ = std::vector<Slot>(16);
};

}  // namespace xmlrox
