// The thirteen axes over any tree.
#pragma once

#include <span>

#include "base/callback.hpp"
#include "storage/step.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

// Returns false to end a walk, which then returns false too.
using NodeVisitor = Callback<bool(const Item& node)>;

// Visits the matching nodes in the order of the axis: nearest first on a reverse one.
bool walk_axis(const Item& context, Axis axis, const NodeTest& test, NodeVisitor visit);

// Visits what the axis reaches from any of `contexts`, which are in document order, without
// walking twice what two of them share. The order is not defined.
bool walk_axis_from_all(std::span<const Item> contexts, Axis axis, const NodeTest& test,
                        NodeVisitor visit);

}  // namespace xmlrox
