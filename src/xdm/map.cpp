#include "xdm/map.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "xdm/compare.hpp"

namespace xmlrox {
namespace {

constexpr unsigned kHashDigitBits = 5;
constexpr unsigned kHashBits = std::numeric_limits<std::size_t>::digits;

// Has a slot for each digit that occurs. Past the last digit it is a plain list of leaves.
struct MapBranch final : Shared {
  std::uint32_t digits = 0;
  std::vector<MapSlot> slots;
};

// Where a key is in a branch, or would be put.
struct MapPlace {
  std::size_t index;
  std::uint32_t digit;  // as a bit
  bool is_taken;
};

MapPlace locate(const MapBranch& branch, const Item& key, std::size_t hash, unsigned shift) {
  if (shift >= kHashBits) {
    const auto found = std::ranges::find_if(branch.slots, [&key](const MapSlot& slot) {
      check_interrupts();
      return same_key(slot.leaf->entry.key, key);
    });
    return {static_cast<std::size_t>(found - branch.slots.begin()), 0, found != branch.slots.end()};
  }
  const std::uint32_t digit = 1U << ((hash >> shift) & 31U);
  return {static_cast<std::size_t>(std::popcount(branch.digits & (digit - 1))), digit,
          (branch.digits & digit) != 0};
}

bool holds_key(const MapLeaf& leaf, const Item& key, std::size_t hash) {
  return leaf.hash == hash && same_key(leaf.entry.key, key);
}

// Makes the branch if it is missing, and copies it if another map shares it.
MapBranch& writable_branch(Ref<Shared>& branch) {
  if (!branch || !branch->is_unique()) {
    const auto fresh = make_ref<MapBranch>();
    if (branch) {
      fresh->digits = static_cast<const MapBranch&>(*branch).digits;
      fresh->slots = static_cast<const MapBranch&>(*branch).slots;
    }
    branch = fresh;
  }
  return static_cast<MapBranch&>(*branch);
}

// Returns the leaf that it replaces.
Ref<const MapLeaf> put_leaf(MapSlot& slot, const Ref<const MapLeaf>& leaf, unsigned shift) {
  if (!slot.branch && (!slot.leaf || holds_key(*slot.leaf, leaf->entry.key, leaf->hash))) {
    return std::exchange(slot.leaf, leaf);
  }
  MapBranch& branch = writable_branch(slot.branch);
  const auto slot_for = [&](const MapLeaf& own) -> MapSlot& {
    const MapPlace place = locate(branch, own.entry.key, own.hash, shift);
    if (!place.is_taken) {
      branch.slots.emplace(branch.slots.begin() + static_cast<std::ptrdiff_t>(place.index));
      branch.digits |= place.digit;
    }
    return branch.slots[place.index];
  };
  if (slot.leaf) {
    branch.slots.reserve(2);
    MapSlot& lower = slot_for(*slot.leaf);
    lower.leaf = std::exchange(slot.leaf, {});
  }
  return put_leaf(slot_for(*leaf), leaf, shift + kHashDigitBits);
}

// The key is there. Returns whether the slot is left empty.
bool remove_leaf(MapSlot& slot, const Item& key, std::size_t hash, unsigned shift) {
  if (!slot.leaf) {
    MapBranch& branch = writable_branch(slot.branch);
    const MapPlace place = locate(branch, key, hash, shift);
    if (remove_leaf(branch.slots[place.index], key, hash, shift + kHashDigitBits)) {
      branch.slots.erase(branch.slots.begin() + static_cast<std::ptrdiff_t>(place.index));
      branch.digits &= ~place.digit;
    }
    if (!branch.slots.empty()) {
      return false;
    }
  }
  slot = {};
  return true;
}

using RankedEntry = std::pair<std::uint64_t, const MapEntry*>;

void collect_entries(const MapSlot& slot, std::vector<RankedEntry>& entries) {
  check_interrupts();
  if (slot.leaf) {
    entries.emplace_back(slot.leaf->rank, &slot.leaf->entry);
  } else if (slot.branch) {
    for (const MapSlot& lower : static_cast<const MapBranch&>(*slot.branch).slots) {
      collect_entries(lower, entries);
    }
  }
}

}  // namespace

const Signature& Map::signature() const {
  static const Signature lookup = {{atomic_sequence_type(AtomicType::AnyAtomic)}, {}};
  return lookup;
}

Sequence Map::call(std::span<Sequence> arguments) const {
  convert(arguments[0], signature().parameters[0], "the key of a map");
  const Sequence* value = find(arguments[0].front());
  return value != nullptr ? *value : Sequence();
}

Ref<Map> Map::copy() const {
  auto other = make_ref<Map>();
  other->root_ = root_;
  other->size_ = size_;
  other->next_rank_ = next_rank_;
  return other;
}

const Sequence* Map::find(const Item& key) const {
  const std::size_t hash = key_hash(key);
  const MapSlot* slot = &root_;
  for (unsigned shift = 0; slot->branch; shift += kHashDigitBits) {
    const auto& branch = static_cast<const MapBranch&>(*slot->branch);
    const MapPlace place = locate(branch, key, hash, shift);
    if (!place.is_taken) {
      return nullptr;
    }
    slot = &branch.slots[place.index];
  }
  return slot->leaf && holds_key(*slot->leaf, key, hash) ? &slot->leaf->entry.value : nullptr;
}

std::vector<const MapEntry*> Map::entries() const {
  if (root_.leaf) {
    return {&root_.leaf->entry};
  }
  std::vector<RankedEntry> ranked;
  ranked.reserve(size_);
  collect_entries(root_, ranked);
  std::ranges::sort(ranked, [](const RankedEntry& left, const RankedEntry& right) {
    check_interrupts();
    return left.first < right.first;
  });
  std::vector<const MapEntry*> entries(size_);
  std::ranges::transform(ranked, entries.begin(), &RankedEntry::second);
  return entries;
}

bool Map::put(Item key, Sequence value) {
  const auto leaf = make_ref<MapLeaf>();
  leaf->hash = key_hash(key);
  leaf->entry = {std::move(key), std::move(value)};
  const Ref<const MapLeaf> replaced = put_leaf(root_, leaf, 0);
  leaf->rank = replaced ? replaced->rank : next_rank_++;
  size_ += replaced ? 0 : 1;
  return !replaced;
}

std::uint32_t Map::trie_order(const Item& key) {
  const std::size_t hash = key_hash(key);
  std::uint32_t order = 0;
  for (unsigned shift = 0; shift < 4 * kHashDigitBits; shift += kHashDigitBits) {
    order = order << kHashDigitBits | ((hash >> shift) & 31U);
  }
  return order;
}

void Map::remove(const Item& key) {
  if (find(key) != nullptr) {
    remove_leaf(root_, key, key_hash(key), 0);
    --size_;
  }
}

}  // namespace xmlrox
