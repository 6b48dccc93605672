// What is known of the way from a document's root down to a node.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/step.hpp"

namespace xmlrox::pathindex {

// An element or an attribute. An absent part of its name may be anything.
struct RouteStep {
  bool follows_gap = false;  // any number of elements may come before it, as after `//`
  bool is_attribute = false;
  std::optional<std::string> uri;
  std::optional<std::string> local;
  bool is_folded = false;  // `local` stands for every name that folds as it does

  bool operator==(const RouteStep&) const = default;
};

// Empty for the document node. Only the last step can be an attribute.
using Route = std::vector<RouteStep>;

inline RouteStep route_step(const NodeTest& test, bool follows_gap) {
  return {follows_gap, test.kind == NodeKind::Attribute, test.uri, test.local};
}

}  // namespace xmlrox::pathindex
