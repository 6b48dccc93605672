// From items to the node sets that graphs run on.
#pragma once

#include "exec/column.hpp"

namespace xmlrox {

// The items of all rows, in order, that lie in one segment.
struct SegmentItems {
  NodeSet nodes;
  Selection indexes;  // of each among the items of all rows
};

// Every item must be a stored node.
std::vector<SegmentItems> items_by_segment(const Column& column, std::size_t rows);

bool has_only_stored_nodes(const Column& column, std::size_t rows);

// The distinct nodes of the first row, a set for each segment.
NodeTable node_sets_of(const Column& column);

// One row of the nodes of all the sets, in document order.
Column in_one_row(NodeTable sets);

}  // namespace xmlrox
