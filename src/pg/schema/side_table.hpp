// The tables `resources` and `collection_settings` of a collection. They are ordinary ones, which
// users write with SQL. These may raise server errors, so call them inside call_pg.
#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include "access/htup.h"
#include "utils/rel.h"
}

namespace xmlrox::pg {

// A text key and a value.
struct SideTable {
  struct Shape {
    const char* name;
    const char* key;
    const char* value;
    Oid value_type;
  };

  // `relation` is null in a collection of version 1.
  static SideTable open(Oid schema, const Shape& shape);

  // The lock stays.
  void close() const;

  NullableDatum key_of(HeapTuple row) const { return column(row, key); }
  NullableDatum value_of(HeapTuple row) const { return column(row, value); }
  NullableDatum column(HeapTuple row, AttrNumber number) const;

  Relation relation;
  AttrNumber key;
  AttrNumber value;
};

}  // namespace xmlrox::pg
