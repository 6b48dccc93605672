#pragma once

#include <cstdint>
#include <string>

#include "storage/step.hpp"

namespace xmlrox {

// Where a target node lies from a source node. Attributes count as lying below their element;
// which kinds of node an axis yields is left to the paths that a join is given.
struct Relation {
  enum class Direction : std::uint8_t {
    Down,
    Up,
    LaterSibling,
    EarlierSibling,
    Following,
    Preceding
  };

  // Not for the namespace axis.
  static Relation of(Axis axis);

  Relation inverse() const;
  bool is_down() const { return direction == Direction::Down; }
  bool is_vertical() const { return is_down() || direction == Direction::Up; }
  bool is_sibling() const {
    return is_any_of(direction, Direction::LaterSibling, Direction::EarlierSibling);
  }

  // True when every node inside the upper one qualifies, whatever its level and kind.
  bool is_containment() const { return !is_exact && distance <= 1 && !attributes_only_as_self; }

  // True when the upper one itself does too.
  bool is_inclusive_containment() const { return is_containment() && distance == 0; }
  Relation as_inclusive_containment() const { return {direction, 0, false, false}; }

  Direction direction = Direction::Down;
  std::uint32_t distance = 1;  // up or down, in levels: exactly or at least
  bool is_exact = true;
  bool attributes_only_as_self = false;  // as on descendant-or-self
};

// "child", "ancestor", "3 levels down".
std::string describe(const Relation& relation);

}  // namespace xmlrox
