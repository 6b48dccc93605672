#include "pathindex/requirement.hpp"

#include <algorithm>
#include <iterator>

namespace xmlrox::pathindex {
namespace {

using Kind = Requirement::Kind;

bool implies_route(const Requirement& requirement, const Route& route) {
  const auto implies = [&](const Requirement& part) { return implies_route(part, route); };
  switch (requirement.kind) {
    case Kind::All:
      return std::ranges::any_of(requirement.parts, implies);
    case Kind::Any:
      return std::ranges::all_of(requirement.parts, implies);
    default:
      return route.size() <= requirement.route.size() &&
             std::equal(route.begin(), route.end(), requirement.route.begin());
  }
}

// Most documents have the nodes on the way to a value, and their long lists would only cost time.
void drop_implied_routes(std::vector<Requirement>& parts) {
  for (auto part = parts.begin(); part != parts.end();) {
    const bool is_implied =
        part->kind == Kind::Exists && std::ranges::any_of(parts, [&](const Requirement& other) {
          return &other != &*part && implies_route(other, part->route);
        });
    part = is_implied ? parts.erase(part) : part + 1;
  }
}

Requirement combine(Kind kind, std::vector<Requirement> parts) {
  Requirement whole;
  whole.kind = kind;
  for (Requirement& part : parts) {
    if (part.kind == kind) {
      std::ranges::move(part.parts, std::back_inserter(whole.parts));
    } else if (is_any_of(part.kind, Kind::All, Kind::Any) && part.parts.empty()) {
      return std::move(part);  // false in a conjunction, or true in a disjunction
    } else {
      whole.parts.push_back(std::move(part));
    }
  }
  if (kind == Kind::All) {
    drop_implied_routes(whole.parts);
  }
  return whole.parts.size() == 1 ? std::move(whole.parts.front()) : std::move(whole);
}

}  // namespace

Requirement Requirement::all_of(std::vector<Requirement> parts) {
  return combine(Kind::All, std::move(parts));
}

Requirement Requirement::any_of(std::vector<Requirement> parts) {
  return combine(Kind::Any, std::move(parts));
}

Requirement Requirement::exists(Route route) {
  Requirement requirement;
  requirement.kind = route.empty() ? Kind::All : Kind::Exists;
  requirement.route = std::move(route);
  return requirement;
}

}  // namespace xmlrox::pathindex
