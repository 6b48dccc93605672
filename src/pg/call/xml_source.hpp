#pragma once

#include "pg/postgres.hpp"
#include "storage/segment.hpp"
#include "syntax/compile.hpp"
#include "xdm/item.hpp"

namespace xmlrox::pg {

// The document node of an xml value, which may be content. The node keeps its tree alive.
Node shred_xml_value(Datum value, Language language, bool is_slow_to_walk);

// False for the segment of a large xml value.
inline bool is_stored(const Segment& segment) {
  return segment.origin() <= OID_MAX;
}

}  // namespace xmlrox::pg
