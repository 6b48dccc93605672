// Which nodes an index holds: the `patterns` option, as in DB2's XMLPATTERN.
#pragma once

#include <bitset>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "pathindex/key.hpp"
#include "pathindex/route.hpp"

namespace xmlrox::pathindex {

// An automaton with a state before each step and after each pattern. It reads local names, so a
// name in a pattern stands for that name in any namespace.
class Patterns {
 public:
  static constexpr std::size_t kMaxStates = 256;
  using States = std::bitset<kMaxStates>;

  // Every node.
  Patterns() = default;

  // Paths of child, descendant and attribute steps, joined by `|`. Throws for anything else.
  explicit Patterns(std::string_view text);

  bool holds_everything() const { return start_.none(); }

  // At the document node, and then at a child or an attribute of a node.
  const States& start() const { return start_; }
  States step(const States& parent, NameCode name) const;
  bool holds(const States& node) const { return holds_everything() || (node & ends_).any(); }

  // True only if every node on this route is held, whatever the document.
  bool contain(std::span<const RouteStep> route) const;

 private:
  void add(const Route& pattern);

  std::size_t state_count_ = 0;
  States start_;
  States ends_;
  States gaps_;  // these stay on an element
  States any_element_;
  States any_attribute_;
  std::vector<std::pair<NameCode, std::size_t>> named_;
};

}  // namespace xmlrox::pathindex
