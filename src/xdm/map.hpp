#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "xdm/function_item.hpp"

namespace xmlrox {

struct MapEntry {
  Item key;
  Sequence value;
};

struct MapLeaf final : Shared {
  MapEntry entry;
  std::size_t hash = 0;
  std::uint64_t rank = 0;
};

// At most one of the two is set.
struct MapSlot {
  Ref<const MapLeaf> leaf;
  Ref<Shared> branch;
};

// A persistent hash trie: a copy takes constant time, and a change to it logarithmic time.
// Make one with make_ref<Map>(), change it while no item holds it, then Item::from_function.
class Map final : public FunctionItem {
 public:
  ItemKind kind() const override { return ItemKind::Map; }
  const Signature& signature() const override;
  Sequence call(std::span<Sequence> arguments) const override;

  Ref<Map> copy() const;

  std::size_t size() const { return size_; }

  // Keys are atomic. Null when absent; valid until the map changes.
  const Sequence* find(const Item& key) const;

  // In the order in which their keys were first put; valid until the map changes.
  std::vector<const MapEntry*> entries() const;

  // Replaces the entry with the same key, and returns false if there was one.
  bool put(Item key, Sequence value);
  void remove(const Item& key);

  // Many keys are put much sooner in the order of this number. Then `set_next_rank` gives each
  // new one its place in `entries`.
  static std::uint32_t trie_order(const Item& key);
  void set_next_rank(std::uint64_t rank) { next_rank_ = rank; }
  // Null unless it has exactly one.
  const MapEntry* only_entry() const { return root_.leaf ? &root_.leaf->entry : nullptr; }

 private:
  MapSlot root_;
  std::size_t size_ = 0;
  std::uint64_t next_rank_ = 0;
};

}  // namespace xmlrox
