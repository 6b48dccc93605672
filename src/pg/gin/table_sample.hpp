// ANALYZE keeps nothing of the paths in a column, so each backend samples the column for itself.
#pragma once

#include <cstddef>
#include <memory>

#include "pathindex/key_sample.hpp"
#include "pg/postgres.hpp"

extern "C" {
#include "access/attnum.h"
#include "storage/block.h"
}

namespace xmlrox::pg {

struct SampleRequest {
  Oid table;  // locked by the caller, who also has a snapshot
  AttrNumber column;
  pathindex::Indexed type;
  BlockNumber pages;
  std::size_t rows;
};

// Kept for a minute, or until the table is altered or grows or shrinks by a tenth. It has fewer
// rows than were asked for when the documents are large.
std::shared_ptr<const pathindex::KeySample> sample_column(const SampleRequest& request);

}  // namespace xmlrox::pg
