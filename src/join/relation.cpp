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

std::string describe(const Relation& relation) {
  if (!relation.is_vertical()) {
    constexpr std::array kAxes = {Axis::FollowingSibling, Axis::PrecedingSibling, Axis::Following,
                                  Axis::Preceding};
    return axis_name(kAxes.at(static_cast<std::size_t>(relation.direction) - 2));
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
