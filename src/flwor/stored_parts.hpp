// Between the evaluator's sequences and the node sets of join graphs.
#pragma once

#include <optional>
#include <vector>

#include "graph/node_items.hpp"
#include "graph/run_context.hpp"
#include "join/node_set.hpp"

namespace xmlrox {

// Stored nodes, cut wherever the segment changes. No step leaves a document, so the results of the
// parts, one after another, are in document order.
class StoredParts {
 public:
  // Nothing unless all the items are stored nodes, distinct and in document order.
  static std::optional<StoredParts> of(const Sequence& items);

  // Valid while these parts are.
  GraphOwner owner(Evaluator& evaluator, const Focus& focus) const;

  NodeTable nodes;

 private:
  std::vector<PreRanges> documents_;
};

// Whether so few nodes lie at and below these that walking them beats a graph.
bool is_quickly_walked(const Sequence& starts, const Settings& settings);

// The path of a stored node.
PathId path_of(const Segment& segment, const Item& node);

Sequence items_of(const NodeSet& nodes, std::size_t begin, std::size_t end);

}  // namespace xmlrox
