#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace xmlrox {

// A piece of EXPLAIN output that does not know the output format.
struct PlanNote {
  using Value = std::variant<std::string, std::int64_t, double>;

  std::string kind;                                  // "Graph", "Vertex", "Join", ...
  std::string text;                                  // one line that says which
  std::vector<std::pair<std::string, Value>> facts;  // {"Rows", 12}; a double is in milliseconds
  std::vector<PlanNote> children;
};

}  // namespace xmlrox
