#include "shred/path_numbers.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/error.hpp"
#include "shred/build_options.hpp"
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

}  // namespace

// The document's path and the empty name are there from the start.
PathNumbers::PathNumbers(EventWriter& events)
    : events_(events), slots_(kFirstPathSlots), names_(1), text_children_(1, kNoId) {}

PathId PathNumbers::child(PathId parent, NodeKind kind, const NameView& name) {
  if (2 * text_children_.size() >= slots_.size()) [[unlikely]] {
    grow_slots();
  }
  const std::uint32_t hash = hash_of_step(parent, kind, name);
  for (std::size_t i = hash;; ++i) {
    Slot& slot = slots_[i & (slots_.size() - 1)];
    if (slot.path == kNoId) {
      const NameId number = intern_name(name);
      slot = {hash, add_path(parent, kind, number), parent, number};
      return slot.path;
    }
    if (slot.hash == hash && slot.parent == parent && is_same_name(names_[slot.name], name)) {
      return slot.path;
    }
  }
}

void PathNumbers::grow_slots() {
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

PathId PathNumbers::add_path(PathId parent, NodeKind kind, NameId name) {
  if (path_count() >= kMaxPaths) {
    fail(ErrorKind::LimitExceeded,
         "the document has more than " + std::to_string(kMaxPaths) + " distinct paths",
         "Split it into several documents.");
  }
  std::string step;
  put_fixed(step, kind);
  put_fixed(step, name);
  events_.put(NodeEvent::NewPath, parent, step);
  text_children_.push_back(kNoId);
  return static_cast<PathId>(path_count() - 1);
}

NameId PathNumbers::intern_name(const NameView& name) {
  if (name == NameView()) {
    return 0;
  }
  std::string parts;
  for (const std::string_view part : {name.uri, name.local, name.prefix}) {
    put_string(parts, part);
  }
  parts += static_cast<char>(name.role);
  const auto [entry, is_new] =
      name_numbers_.try_emplace(std::move(parts), static_cast<NameId>(names_.size()));
  if (is_new) {
    names_.push_back(copy_of(name));
    events_.put(NodeEvent::NewName, 0, entry->first);
  }
  return entry->second;
}

}  // namespace xmlrox
