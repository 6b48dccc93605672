#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "shred/node_events.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// Numbers names and paths as the loader meets them, and announces each new one by an event.
class PathNumbers {
 public:
  explicit PathNumbers(EventWriter& events);

  PathId child(PathId parent, NodeKind kind, const NameView& name);
  PathId text_child(PathId parent) {
    if (text_children_[parent] == kNoId) {
      const PathId added = add_path(parent, NodeKind::Text, 0);
      text_children_[parent] = added;
    }
    return text_children_[parent];
  }

  std::size_t name_count() const { return names_.size(); }
  std::size_t path_count() const { return text_children_.size(); }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    PathId path = kNoId;
    PathId parent = kNoId;
    NameId name = 0;
  };

  PathId add_path(PathId parent, NodeKind kind, NameId name);
  NameId intern_name(const NameView& name);
  void grow_slots();

  EventWriter& events_;
  std::vector<Slot> slots_;  // open addressing, at most half full
  std::vector<Name> names_;
  std::unordered_map<std::string, NameId> name_numbers_;
  std::vector<PathId> text_children_;
};

}  // namespace xmlrox
