#include "shred/path_dictionary.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/error.hpp"
#include "shred/same_text.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kFirstPathSlots = 64;

constexpr int kKindBits = 3;

// Its highest bits are the kind, so equal hashes mean equal kinds.
std::uint32_t hash_of_step(PathId parent, NodeKind kind, const NameView& name) {
  std::uint64_t hash = parent;
  for (const std::string_view part : {name.local, name.uri, name.prefix}) {
    if (!part.empty()) {
      hash = (hash * 0x9E3779B97F4A7C15U) ^ XXH3_64bits(part.data(), part.size());
    }
  }
  return static_cast<std::uint32_t>((hash * 0x9E3779B97F4A7C15U) >> (32 + kKindBits)) |
         static_cast<std::uint32_t>(kind) << (32 - kKindBits);
}

bool is_same_name(const Name& known, const NameView& name) {
  return is_same_text(known.local, name.local) && is_same_text(known.uri, name.uri) &&
         is_same_text(known.prefix, name.prefix) && known.role == name.role;
}

// No part of a name holds a zero byte.
std::string joined_key(std::string_view a, std::string_view b, std::string_view c) {
  return std::string(a).append(1, '\0').append(b).append(1, '\0').append(c);
}

}  // namespace

PathDictionary::PathDictionary(Summary& summary) : summary_(summary), slots_(kFirstPathSlots) {
  add_path(kNoId, NodeKind::Document, {});
}

PathId PathDictionary::child(PathId parent, NodeKind kind, const NameView& name) {
  if (2 * text_children_.size() >= slots_.size()) [[unlikely]] {
    grow_slots();
  }
  const std::uint32_t hash = hash_of_step(parent, kind, name);
  for (std::size_t i = hash;; ++i) {
    Slot& slot = slots_[i & (slots_.size() - 1)];
    if (slot.path == kNoId) {
      const PathId path = add_path(parent, kind, name);
      slot = {hash, path, parent, summary_.paths[path].name};
      return path;
    }
    if (slot.hash == hash && slot.parent == parent &&
        is_same_name(summary_.names[slot.name], name)) {
      return slot.path;
    }
  }
}

void PathDictionary::grow_slots() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
  for (const Slot& slot : old) {
    if (slot.path != kNoId) {
      std::size_t i = slot.hash;
      while (slots_[i & (slots_.size() - 1)].path != kNoId) {
        ++i;
      }
      slots_[i & (slots_.size() - 1)] = slot;
    }
  }
}

PathId PathDictionary::add_path(PathId parent, NodeKind kind, const NameView& name) {
  if (summary_.paths.size() >= kMaxPaths) {
    fail(ErrorKind::LimitExceeded,
         "the document has more than " + std::to_string(kMaxPaths) + " distinct paths",
         "Split it into several documents.");
  }
  const auto id = static_cast<PathId>(summary_.paths.size());
  Path path;
  path.parent = parent;
  path.kind = kind;
  path.name = intern_name(name);
  path.level = parent == kNoId ? 0 : summary_.paths[parent].level + 1;
  indexes_in_list_.push_back(0);
  if (kind == NodeKind::Element || kind == NodeKind::Attribute) {
    path.list = intern_list(kind, path.name);
    std::vector<PathId>& list_paths = summary_.lists[path.list].paths;
    indexes_in_list_.back() = static_cast<std::uint32_t>(list_paths.size());
    list_paths.push_back(id);
  }
  summary_.paths.push_back(path);
  text_children_.push_back(kNoId);
  return id;
}

NameId PathDictionary::intern_name(const NameView& name) {
  const auto [entry, is_new] = names_.try_emplace(
      joined_key(name.uri, name.local, name.prefix) + static_cast<char>(name.role),
      static_cast<NameId>(summary_.names.size()));
  if (is_new) {
    summary_.names.push_back(copy_of(name));
  }
  return entry->second;
}

ListId PathDictionary::intern_list(NodeKind kind, NameId name) {
  const Name& parts = summary_.names[name];
  const auto [entry, is_new] =
      lists_.try_emplace(joined_key(parts.uri, parts.local, kind == NodeKind::Element ? "" : "@"),
                         static_cast<ListId>(summary_.lists.size()));
  if (is_new) {
    summary_.lists.push_back({kind, name, {}, {}, false});
  }
  return entry->second;
}

}  // namespace xmlrox
