// The functions of the map namespace.
#include <algorithm>
#include <array>

#include "base/radix_sort.hpp"
#include "eval/functions/arguments.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"
#include "xdm/map.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

enum class Duplicates : std::uint8_t { Reject, UseFirst, UseLast, Combine };

Duplicates duplicates_option(Arguments arguments) {
  const Sequence* given = arguments.size() > 1
                              ? arguments[1].front().map().find(Item::from_string("duplicates"))
                              : nullptr;
  if (given == nullptr) {
    return Duplicates::UseFirst;
  }
  Sequence value = *given;
  convert(value, atomic_sequence_type(AtomicType::String), "the option \"duplicates\"");
  using enum Duplicates;
  constexpr EnumNames<Duplicates, 5> kNames = {{{Reject, "reject"},
                                                {UseFirst, "use-first"},
                                                {UseFirst, "use-any"},
                                                {UseLast, "use-last"},
                                                {Combine, "combine"}}};
  const std::string_view name = value.front().string();
  const std::optional<Duplicates> found = find_named(kNames, name);
  if (!found) {
    fail_query("FOJS0005", quoted_excerpt(name) + " is not a value of the option \"duplicates\"");
  }
  return *found;
}

// `is_later` tells whether the entry came after `merged` in the input.
void merge_entry(Map& merged, const MapEntry& entry, bool is_later, Duplicates duplicates) {
  check_interrupts();
  const Sequence* present = merged.find(entry.key);
  if (present == nullptr || duplicates == (is_later ? Duplicates::UseLast : Duplicates::UseFirst)) {
    merged.put(entry.key, entry.value);
  } else if (duplicates == Duplicates::Combine) {
    Sequence first = is_later ? *present : entry.value;
    Sequence second = is_later ? entry.value : *present;
    merged.put(entry.key, {});  // so that `first` is not shared, and grows in place
    first.append(std::move(second));
    merged.put(entry.key, std::move(first));
  } else if (duplicates == Duplicates::Reject) {
    fail_query("FOJS0003",
               "the key " + quoted_excerpt(string_value(entry.key)) + " is in two of the maps");
  }
}

void merge_entries(Map& merged, const Map& other, bool is_later, Duplicates duplicates) {
  for (const MapEntry* entry : other.entries()) {
    merge_entry(merged, *entry, is_later, duplicates);
  }
}

// Of maps with one entry each.
void merge_in_trie_order(Map& merged, const Sequence& maps, Duplicates duplicates) {
  struct Ranked {
    const MapEntry* entry;
    std::uint32_t order;
    std::uint32_t rank;
  };
  std::vector<Ranked> entries;
  entries.reserve(maps.size());
  for (const Item& item : maps) {
    const MapEntry* entry = item.map().only_entry();
    entries.push_back(
        {entry, Map::trie_order(entry->key), static_cast<std::uint32_t>(entries.size())});
  }
  radix_sort(std::span(entries), [](const Ranked& ranked) { return ranked.order; });
  constexpr std::size_t kReadAhead = 8;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    __builtin_prefetch(entries[std::min(index + kReadAhead, entries.size() - 1)].entry);
    merged.set_next_rank(entries[index].rank);
    merge_entry(merged, *entries[index].entry, true, duplicates);
  }
  merged.set_next_rank(entries.size());
}

Sequence map_merge(CallContext& /*context*/, Arguments arguments) {
  // Small maps keep their keys in input order. A large one is not rebuilt, so that a fold stays
  // linear whichever side it merges on.
  constexpr std::size_t kSmallMap = 64;
  const Duplicates duplicates = duplicates_option(arguments);
  Ref<Map> merged = make_ref<Map>();
  const Sequence& maps = arguments[0];
  if (maps.size() > kSmallMap && maps.size() <= UINT32_MAX &&
      std::all_of(maps.begin(), Sequence::end(),
                  [](const Item& item) { return item.map().only_entry() != nullptr; })) {
    merge_in_trie_order(*merged, maps, duplicates);
    return Item::from_function(merged);
  }
  for (const Item& item : maps) {
    const Map& next = item.map();
    if (next.size() > 2 * merged->size() + kSmallMap) {
      const Ref<Map> earlier = std::exchange(merged, next.copy());
      merge_entries(*merged, *earlier, false, duplicates);
    } else {
      merge_entries(*merged, next, true, duplicates);
    }
  }
  return Item::from_function(merged);
}

Sequence map_size(CallContext& /*context*/, Arguments arguments) {
  return Item::from_size(arguments[0].front().map().size());
}

Sequence map_keys(CallContext& /*context*/, Arguments arguments) {
  Sequence keys;
  for (const MapEntry* entry : arguments[0].front().map().entries()) {
    check_interrupts();
    keys.push_back(entry->key);
  }
  return keys;
}

Sequence map_contains(CallContext& /*context*/, Arguments arguments) {
  return Item::from_boolean(arguments[0].front().map().find(arguments[1].front()) != nullptr);
}

Sequence map_get(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].front().map().call(arguments.subspan(1));
}

void find_in_containers(const Sequence& items, const Item& key, Array& found) {
  check_stack();
  for (const Item& item : items) {
    if (item.is_array()) {
      for (std::size_t index = 0; index < item.array().size(); ++index) {
        find_in_containers(item.array()[index], key, found);
      }
    } else if (item.is_map()) {
      if (const Sequence* value = item.map().find(key)) {
        found.push_back(*value);
      }
      for (const MapEntry* entry : item.map().entries()) {
        find_in_containers(entry->value, key, found);
      }
    }
  }
}

Sequence map_find(CallContext& /*context*/, Arguments arguments) {
  const auto found = make_ref<Array>();
  find_in_containers(arguments[0], arguments[1].front(), *found);
  return Item::from_function(found);
}

Sequence map_put(CallContext& /*context*/, Arguments arguments) {
  const Ref<Map> map = arguments[0].front().map().copy();
  map->put(arguments[1].front(), std::move(arguments[2]));
  return Item::from_function(map);
}

Sequence map_entry(CallContext& /*context*/, Arguments arguments) {
  const auto map = make_ref<Map>();
  map->put(arguments[0].front(), std::move(arguments[1]));
  return Item::from_function(map);
}

Sequence map_remove(CallContext& /*context*/, Arguments arguments) {
  const Ref<Map> map = arguments[0].front().map().copy();
  for (const Item& key : arguments[1]) {
    map->remove(key);
  }
  return Item::from_function(map);
}

Sequence map_for_each(CallContext& /*context*/, Arguments arguments) {
  Sequence results;
  for (const MapEntry* entry : arguments[0].front().map().entries()) {
    check_interrupts();
    results.append(call_function(arguments[1], entry->key, entry->value));
  }
  return results;
}

constexpr auto kMapFunctions = std::to_array<Definition>({
    {"map:merge(map(*)*) map(*)", map_merge},
    {"map:merge(map(*)*, map(*)) map(*)", map_merge},
    {"map:size(map(*)) integer", map_size},
    {"map:keys(map(*)) anyAtomicType*", map_keys},
    {"map:contains(map(*), anyAtomicType) boolean", map_contains},
    {"map:get(map(*), anyAtomicType) item()*", map_get},
    {"map:find(item()*, anyAtomicType) array(*)", map_find},
    {"map:put(map(*), anyAtomicType, item()*) map(*)", map_put},
    {"map:entry(anyAtomicType, item()*) map(*)", map_entry},
    {"map:remove(map(*), anyAtomicType*) map(*)", map_remove},
    {"map:for-each(map(*), function(anyAtomicType, item()*) item()*) item()*", map_for_each,
     kCallsFunctions},
});

}  // namespace

Definitions map_functions() {
  return kMapFunctions;
}

}  // namespace xmlrox
