#pragma once

#include <algorithm>
#include <span>

#include "eval/update/pending_update.hpp"

namespace xmlrox {

// What a pending update does to one node.
struct Edit {
  const PendingUpdate* update;
  Pre target;
  UpdateAction action;
};

// Of one tree, by target, then by action, then in the query's order.
using Edits = std::span<const Edit>;

inline Edits edits_between(Edits edits, Pre first, Pre last) {
  const auto begin = std::ranges::lower_bound(edits, first, {}, &Edit::target);
  return {begin, std::ranges::upper_bound(begin, edits.end(), last, {}, &Edit::target)};
}

// The first of that kind, or null.
inline const PendingUpdate* find_update(Edits of_one_node, UpdateAction action) {
  const auto found = std::ranges::lower_bound(of_one_node, action, {}, &Edit::action);
  return found != of_one_node.end() && found->action == action ? found->update : nullptr;
}

}  // namespace xmlrox
