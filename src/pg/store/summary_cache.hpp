// The summaries that this connection has read lately, decoded.
#pragma once

#include <cstdint>
#include <memory>

#include "pg/postgres.hpp"
#include "storage/summary.hpp"

namespace xmlrox::pg {

// Segments never change, and `facts` holds a hash of the summary, so no entry can go stale.
std::shared_ptr<const Summary> cached_summary(Oid collection, std::int64_t segment,
                                              const SegmentFacts& facts, BlockSource& blocks);

}  // namespace xmlrox::pg
