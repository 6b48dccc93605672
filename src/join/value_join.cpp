#include "join/value_join.hpp"

#include <algorithm>
#include <bit>

#include "base/radix_sort.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

std::size_t slots_for(std::size_t entries) {
  return std::bit_ceil(3 * entries + 1);
}

// A hash table of the distinct values of a column, each known by its first position.
class ValueTable {
 public:
  struct Slot {
    std::uint32_t key;
    std::uint32_t first;
  };

  explicit ValueTable(const ValueColumn& values)
      : values_(values), slots_(slots_for(values.size() / 2 + 1), {kNotLeafKey, 0}) {}

  // Calls visit(position, key, slot) for each probe. The slot has its value, or is free.
  template <typename Visit>
  void find_each(const ValueColumn& probes, Visit visit) {
    constexpr std::size_t kLookAhead = 16;
    Keys keys(probes.size());
    for_each_index(keys.size(), [&](std::size_t i) { keys[i] = string_key(probes[i]); });
    for_each_index(keys.size(), [&](std::size_t i) {
      __builtin_prefetch(&slot_at(keys[std::min(i + kLookAhead, keys.size() - 1)]));
      std::size_t place = keys[i];
      while (slot_at(place).key != kNotLeafKey &&
             (slot_at(place).key != keys[i] || values_[slot_at(place).first] != probes[i])) {
        check_interrupts();
        ++place;
      }
      visit(i, keys[i], slot_at(place));
    });
  }

 private:
  Slot& slot_at(std::size_t place) { return slots_[place & (slots_.size() - 1)]; }

  const ValueColumn& values_;
  WorkArray<Slot> slots_;
};

Pairs pair_equal_values(const ValueColumn& sources, const ValueColumn& targets) {
  ValueTable table(targets);
  Selection firsts(targets.size());
  table.find_each(targets, [&](std::size_t target, std::uint32_t key, ValueTable::Slot& slot) {
    if (slot.key == kNotLeafKey) {
      slot = {key, static_cast<std::uint32_t>(target)};
    }
    firsts[target] = slot.first;
  });
  Pairs by_value = Pairs::grouped(targets.size(), firsts, all_positions(targets.size()));

  Pairs pairs(sources.size());
  table.find_each(sources, [&](std::size_t source, std::uint32_t /*key*/, ValueTable::Slot slot) {
    if (slot.key != kNotLeafKey) {
      pairs.begins[source] = by_value.begins[slot.first];
      pairs.ends[source] = by_value.ends[slot.first];
    }
  });
  pairs.members = std::move(by_value.members);
  return pairs;
}

Pairs pair_ordered_values(const ValueColumn& sources, CompareOp op, const ValueColumn& targets) {
  Pairs pairs(sources.size());
  Selection& sorted = pairs.members = all_positions(targets.size());
  std::sort(sorted.begin(), sorted.end(), [&](std::uint32_t a, std::uint32_t b) {
    check_interrupts();
    return targets[a] < targets[b];
  });
  const bool wants_greater = op == CompareOp::Less || op == CompareOp::LessOrEqual;
  const bool cuts_after_equals = op == CompareOp::Less || op == CompareOp::GreaterOrEqual;
  for_each_index(sources.size(), [&](std::size_t source) {
    const auto cut = static_cast<std::uint32_t>(
        std::partition_point(sorted.begin(), sorted.end(),
                             [&](std::uint32_t target) {
                               const int order = targets[target].compare(sources[source]);
                               return order < 0 || (order == 0 && cuts_after_equals);
                             }) -
        sorted.begin());
    pairs.begins[source] = wants_greater ? cut : 0;
    pairs.ends[source] = wants_greater ? static_cast<std::uint32_t>(sorted.size()) : cut;
  });
  return pairs;
}

}  // namespace

KeySet::KeySet(std::span<const std::uint32_t> keys) : slots_(slots_for(keys.size()), kNotLeafKey) {
  for_each_index(keys.size(), [&](std::size_t i) { slots_[slot_of(keys[i])] = keys[i]; });
}

std::size_t KeySet::slot_of(std::uint32_t key) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = key & mask;
  while (slots_[slot] != key && slots_[slot] != kNotLeafKey) {
    slot = (slot + 1) & mask;
  }
  return slot;
}

Selection KeySet::select(const Keys& keys) const {
  return select_where(keys.size(),
                      [&](std::size_t i) { return slots_[slot_of(keys[i])] != kNotLeafKey; });
}

void sort_distinct(Keys& keys) {
  radix_sort(std::span(keys), [](std::uint32_t key) { return key; });
  std::size_t count = keys.empty() ? 0 : 1;
  for_each_index(keys.size(), [&](std::size_t i) {
    const std::uint32_t key = keys[i];
    count += key != keys[count - 1] ? 1 : 0;
    keys[count - 1] = key;
  });
  keys.resize(count);
}

Pairs pair_values(const ValueColumn& sources, CompareOp op, const ValueColumn& targets) {
  return op == CompareOp::Equal ? pair_equal_values(sources, targets)
                                : pair_ordered_values(sources, op, targets);
}

}  // namespace xmlrox
