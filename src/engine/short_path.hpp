// XPath such as `../@id` or `line[@n = '2']/price`, answered by walking down from one node. A host
// runs these once for every row of a table, where setting up a graph or an evaluator would cost
// many times the walk.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/query.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// Goes to the root or up some parents, then down. So its nodes come once each, in document order.
struct ShortPath {
  struct Step;

  // A downward path that must find a node, with one of these values if they are given.
  struct Condition {
    std::vector<Step> steps;
    std::optional<ValueList> values;
  };

  struct Step {
    Axis axis = Axis::Self;  // or Child or Attribute; the last step may be Descendant
    NodeTest test;
    std::vector<Condition> conditions;
    std::uint32_t position = 0;  // among the nodes that meet the conditions; zero for all
  };

  bool starts_at_root = false;
  std::uint32_t parents = 0;
  std::vector<Step> steps;  // never empty

  // The steps as codes of the packed trees that it has walked last. None if a step needs more.
  mutable std::uint64_t coded_for = 0;
  mutable std::vector<std::uint32_t> codes;
};

// Null unless the module has that form.
std::shared_ptr<const ShortPath> find_short_path(const Module& module);

// Null when there is no path, the optimizer is off, the source is not a node, or there are so many
// nodes below it that their lists would be quicker.
std::unique_ptr<Rows> walk_short_path(const std::shared_ptr<const ShortPath>& path,
                                      const Source& source, const RunOptions& options);

// The first node of that walk, or kNoPre, with no allocation. Nothing where the walk is null.
std::optional<Pre> first_of_short_path(const ShortPath* path, const Source& source,
                                       const RunOptions& options);

}  // namespace xmlrox
