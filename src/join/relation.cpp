#include "join/relation.hpp"

#include <array>

namespace xmlrox {

Relation Relation::of(Axis axis) {
  switch (axis) {
    case Axis::Child:
    case Axis::Attribute:
    case Axis::Namespace:
      return {};
    case Axis::Descendant:
      return {Direction::Down, 1, false};
    case Axis::DescendantOrSelf:
      return {Direction::Down, 0, false, true};
    case Axis::Self:
      return {Direction::Down, 0};
    case Axis::Parent:
      return {Direction::Up};
    case Axis::Ancestor:
      return {Direction::Up, 1, false};
    case Axis::AncestorOrSelf:
      return {Direction::Up, 0, false};
    case Axis::FollowingSibling:
      return {Direction::LaterSibling};
    case Axis::PrecedingSibling:
      return {Direction::EarlierSibling};
    case Axis::Following:
      return {Direction::Following};
    case Axis::Preceding:
      return {Direction::Preceding};
  }
  return {};
}

Relation Relation::inverse() const {
  Relation other = *this;
  if (is_vertical()) {
    other.direction = is_down() ? Direction::Up : Direction::Down;
  } else if (is_sibling()) {
    other.direction =
        direction == Direction::LaterSibling ? Direction::EarlierSibling : Direction::LaterSibling;
  } else {
    other.direction =
        direction == Direction::Following ? Direction::Preceding : Direction::Following;
  }
  return other;
}

std::string describe(const Relation& relation) {
  using enum Relation::Direction;
  if (relation.is_sibling()) {
    return axis_name(relation.direction == LaterSibling ? Axis::FollowingSibling
                                                        : Axis::PrecedingSibling);
  }
  if (!relation.is_vertical()) {
    return axis_name(relation.direction == Following ? Axis::Following : Axis::Preceding);
  }
  const bool down = relation.is_down();
  if (relation.distance > 1) {
    return std::to_string(relation.distance) + (relation.is_exact ? "" : " or more") +
           (down ? " levels down" : " levels up");
  }
  if (relation.is_exact) {
    return relation.distance == 0 ? "self" : (down ? "child" : "parent");
  }
  return std::string(down ? "descendant" : "ancestor") + (relation.distance == 0 ? "-or-self" : "");
}

}  // namespace xmlrox
