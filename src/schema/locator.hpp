#pragma once

#include <map>
#include <string>
#include <tuple>

#include "storage/tree.hpp"

namespace xmlrox {

// The locations of findings. Asked in document order, it counts each sibling once.
class Locator {
 public:
  explicit Locator(const Tree& tree) : tree_(tree) {}

  std::string location_of(Pre pre);

 private:
  std::size_t position_of(Pre pre, Pre parent);
  std::string step_to(Pre pre, Pre parent);

  const Tree& tree_;
  // By parent and node test: the last sibling that was counted, and its position.
  std::map<std::tuple<Pre, NodeKind, bool, std::string>, std::pair<Pre, std::size_t>> counted_;
};

}  // namespace xmlrox
