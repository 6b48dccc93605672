// Staircase joins as semi-joins. The inverse relation gives the other direction, and `complement`
// the anti-join. Sibling joins take no attributes.
#pragma once

#include "join/extent.hpp"
#include "join/relation.hpp"

namespace xmlrox {

// The targets that lie in `relation` to some source.
Selection semi_join(const NodeSet& sources, const Relation& relation, const NodeSet& targets,
                    JoinContext& context);

// The same, reading as little of the targets' lists as it can. The targets' paths must have been
// matched against `source_paths`.
NodeSet semi_join(const NodeSet& sources, const PathSet& source_paths, const Relation& relation,
                  const Extent& targets, JoinContext& context);

NodeSet parents_of(const NodeSet& children, JoinContext& context);

}  // namespace xmlrox
