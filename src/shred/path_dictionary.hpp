#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "storage/summary.hpp"

namespace xmlrox {

inline constexpr std::size_t kMaxPaths = 2'000'000;

// Adds names, lists and paths to a summary as the loader meets them.
class PathDictionary {
 public:
  explicit PathDictionary(Summary& summary);

  PathId child(PathId parent, NodeKind kind, const NameView& name);
  PathId text_child(PathId parent) {
    if (text_children_[parent] == kNoId) {
      const PathId added = add_path(parent, NodeKind::Text, {});
      text_children_[parent] = added;
    }
    return text_children_[parent];
  }

  // The position of an element or attribute path in its List::paths.
  std::uint32_t index_in_list(PathId path) const { return indexes_in_list_[path]; }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    PathId path = kNoId;
    PathId parent = kNoId;
    NameId name = 0;
  };

  PathId add_path(PathId parent, NodeKind kind, const NameView& name);
  NameId intern_name(const NameView& name);
  ListId intern_list(NodeKind kind, NameId name);
  void grow_slots();

  Summary& summary_;
  std::vector<Slot> slots_;  // open addressing, at most half full
  std::unordered_map<std::string, NameId> names_;
  std::unordered_map<std::string, ListId> lists_;
  std::vector<PathId> text_children_;
  std::vector<std::uint32_t> indexes_in_list_;
};

}  // namespace xmlrox
