// Semi-joins across value edges. An equality compares keys alone, which can keep a node too many;
// Tuples compares the values themselves.
#pragma once

#include "graph/vertex_state.hpp"

namespace xmlrox {

// True for an unread vertex whose keys are better read from the value index.
bool offers_indexed_keys(const VertexState& vertex);

// The keys up to `last_key`, with repeats, of a vertex that is materialized or offers them.
Keys keys_up_to(const VertexState& vertex, std::uint32_t last_key);

// Keeps the targets for which `source op target` may hold. Returns the method.
const char* reduce_by_value(VertexState& source, CompareOp op, VertexState& target,
                            JoinContext& context);

// In nanoseconds, for an equality with `keys` source keys that `hits` targets have.
double equality_cost(double keys, const VertexState& target, double hits);

}  // namespace xmlrox
