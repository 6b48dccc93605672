#include "xdm/atomic_set.hpp"

namespace xmlrox {

std::uint32_t AtomicSet::place(const Item& value) {
  const std::uint32_t hash = hash_of(value);
  Slot& slot = slots_[probe(value, hash)];
  if (slot.position != 0) {
    return slot.position - 1;
  }
  values_.push_back(value);
  slot = {hash, static_cast<std::uint32_t>(values_.size())};
  if (2 * values_.size() > slots_.size()) {
    grow();
  }
  return static_cast<std::uint32_t>(values_.size() - 1);
}

std::optional<std::uint32_t> AtomicSet::find(const Item& value) const {
  const std::uint32_t position = slots_[probe(value, hash_of(value))].position;
  return position != 0 ? std::optional(position - 1) : std::nullopt;
}

std::uint32_t AtomicSet::hash_of(const Item& value) const {
  return static_cast<std::uint32_t>(atomic_hash(value, rules_));
}

std::size_t AtomicSet::probe(const Item& value, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t index = hash & mask;; index = (index + 1) & mask) {
    const Slot& slot = slots_[index];
    if (slot.position == 0 ||
        (slot.hash == hash && atomic_equal(values_[slot.position - 1], value, rules_))) {
      return index;
    }
    check_interrupts();
  }
}

void AtomicSet::grow() {
  std::vector<Slot> larger(2 * slots_.size());
  const std::size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.position != 0) {
      std::size_t index = slot.hash & mask;
      for (; larger[index].position != 0; index = (index + 1) & mask) {
        check_interrupts();
      }
      larger[index] = slot;
    }
  }
  slots_ = std::move(larger);
}

}  // namespace xmlrox
