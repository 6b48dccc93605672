#include "xdm/map.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "xdm/compare.hpp"

namespace xmlrox {
namespace {

constexpr unsigned kHashDigitBits = 5;
constexpr unsigned kHashBits = std::numeric_limits<std::size_t>::digits;

struct MapLeaf final : Shared {
  MapEntry entry;
  std::size_t hash = 0;
  std::uint64_t rank = 0;
};

// One of the two is set.
struct MapSlot {
  Ref<const MapLeaf> leaf;
  Ref<Shared> branch;
};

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
Ref<const MapLeaf> put_leaf(Ref<Shared>& root, const Ref<const MapLeaf>& leaf, unsigned shift) {
  MapBranch& branch = writable_branch(root);
  const MapPlace place = locate(branch, leaf->entry.key, leaf->hash, shift);
  if (!place.is_taken) {
    branch.slots.insert(branch.slots.begin() + static_cast<std::ptrdiff_t>(place.index),
                        {leaf, {}});
    branch.digits |= place.digit;
    return {};
  }
  MapSlot& slot = branch.slots[place.index];
  if (slot.leaf && holds_key(*slot.leaf, leaf->entry.key, leaf->hash)) {
    return std::exchange(slot.leaf, leaf);
  }
  if (slot.leaf) {
    put_leaf(slot.branch, std::exchange(slot.leaf, {}), shift + kHashDigitBits);
  }
  return put_leaf(slot.branch, leaf, shift + kHashDigitBits);
}

// The key is there. Returns whether the branch is left empty.
bool remove_leaf(Ref<Shared>& root, const Item& key, std::size_t hash, unsigned shift) {
  MapBranch& branch = writable_branch(root);
  const MapPlace place = locate(branch, key, hash, shift);
  MapSlot& slot = branch.slots[place.index];
  if (slot.leaf || remove_leaf(slot.branch, key, hash, shift + kHashDigitBits)) {
    branch.slots.erase(branch.slots.begin() + static_cast<std::ptrdiff_t>(place.index));
    branch.digits &= ~place.digit;
  }
  return branch.slots.empty();
}

using RankedEntry = std::pair<std::uint64_t, const MapEntry*>;

void collect_entries(const Shared& root, std::vector<RankedEntry>& entries) {
  for (const MapSlot& slot : static_cast<const MapBranch&>(root).slots) {
    check_interrupts();
    if (slot.leaf) {
      entries.emplace_back(slot.leaf->rank, &slot.leaf->entry);
    } else {
      collect_entries(*slot.branch, entries);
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
  const Shared* node = root_.get();
  for (unsigned shift = 0; node != nullptr; shift += kHashDigitBits) {
    const auto& branch = static_cast<const MapBranch&>(*node);
    const MapPlace place = locate(branch, key, hash, shift);
    if (!place.is_taken) {
      break;
    }
    const MapSlot& slot = branch.slots[place.index];
    if (slot.leaf && holds_key(*slot.leaf, key, hash)) {
      return &slot.leaf->entry.value;
    }
    node = slot.branch.get();
  }
  return nullptr;
}

std::vector<const MapEntry*> Map::entries() const {
  std::vector<RankedEntry> ranked;
  ranked.reserve(size_);
  if (root_) {
    collect_entries(*root_, ranked);
  }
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

void Map::remove(const Item& key) {
  if (find(key) != nullptr) {
    remove_leaf(root_, key, key_hash(key), 0);
    --size_;
  }
}

}  // namespace xmlrox
