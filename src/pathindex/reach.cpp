#include "pathindex/reach.hpp"

#include <utility>

namespace xmlrox::pathindex {
namespace {

// A longer route keeps only its end.
constexpr std::size_t kMaxRouteSteps = 32;

Reach extended(Route route, RouteStep step) {
  if (route.size() == kMaxRouteSteps) {
    route.erase(route.begin());
    route.front().follows_gap = true;
  }
  route.push_back(std::move(step));
  return {Reach::Kind::Node, std::move(route)};
}

bool is_at_attribute(const Reach& reach) {
  return !reach.route.empty() && reach.route.back().is_attribute;
}

bool is_at_element(const Reach& reach) {
  return reach.kind == Reach::Kind::Node && !reach.route.empty() && !is_at_attribute(reach);
}

std::vector<Reach> step_down(Route route, const NodeTest& test, bool follows_gap) {
  if (test.kind == NodeKind::Element || test.kind == NodeKind::Attribute) {
    return {extended(std::move(route), route_step(test, follows_gap))};
  }
  if (test.kind != NodeKind::Text) {
    return {{Reach::Kind::Within, std::move(route)}};
  }
  std::vector<Reach> texts = {{Reach::Kind::Text, route}};
  if (follows_gap) {
    texts.push_back({Reach::Kind::Text, extended(std::move(route), {true, false, {}, {}}).route});
  }
  return texts;
}

// For when the test is all that is known.
std::vector<Reach> step_anywhere(const NodeTest& test) {
  return step_down({}, test, true);
}

std::vector<Reach> stay(Reach at, const NodeTest& test) {
  if (!test.kind) {
    return {std::move(at)};
  }
  if (!is_at_element(at) || test.kind != NodeKind::Element) {
    return step_anywhere(test);
  }
  RouteStep& last = at.route.back();
  last.uri = test.uri ? test.uri : last.uri;
  last.local = test.local ? test.local : last.local;
  return {std::move(at)};
}

Reach parent_of(Reach child) {
  if (child.kind == Reach::Kind::Text) {
    return {Reach::Kind::Node, std::move(child.route)};
  }
  if (child.kind == Reach::Kind::Within || child.route.empty()) {
    return Reach::anywhere();
  }
  const bool follows_gap = child.route.back().follows_gap;
  child.route.pop_back();
  return {follows_gap ? Reach::Kind::Within : Reach::Kind::Node, std::move(child.route)};
}

}  // namespace

std::vector<Reach> follow_step(Reach from, Axis axis, const NodeTest& test) {
  if (axis == Axis::Self) {
    return stay(std::move(from), test);
  }
  if (axis == Axis::Parent) {
    return stay(parent_of(std::move(from)), test);
  }
  if (from.kind == Reach::Kind::Text || is_at_attribute(from)) {
    from = Reach::anywhere();
  }
  const bool is_within = from.kind == Reach::Kind::Within;
  switch (axis) {
    case Axis::Child:
    case Axis::Descendant:
      return step_down(std::move(from.route), test, is_within || axis == Axis::Descendant);
    case Axis::Attribute:
      return step_down(std::move(from.route), {NodeKind::Attribute, test.uri, test.local},
                       is_within);
    case Axis::DescendantOrSelf:
      return test.kind ? step_anywhere(test) : step_down(std::move(from.route), test, true);
    case Axis::FollowingSibling:
    case Axis::PrecedingSibling:
      return follow_step(parent_of(std::move(from)), Axis::Child, test);
    case Axis::Namespace:
      return {Reach::anywhere()};
    default:
      return step_anywhere(test);
  }
}

}  // namespace xmlrox::pathindex
