// A row of the `documents` view.
#pragma once

#include <cstdint>

#include "pg/postgres.hpp"
#include "storage/node.hpp"

extern "C" {
#include "executor/tuptable.h"
}

namespace xmlrox::pg {

struct DocumentsRow {
  // These may raise server errors.
  static DocumentsRow of(TupleTableSlot* slot);
  void store_in(TupleTableSlot* slot) const;
  HeapTuple as_tuple(TupleDesc columns) const;
  DocumentsRow copy() const;  // in the current memory context

  // Throws when the uri or the content is null.
  void check_not_null() const;

  DocumentsRow stored_as(DocumentId document, std::int64_t node_count) const {
    return {uri, content, {Int64GetDatum(node_count), false}, {Int64GetDatum(document), false}};
  }

  NullableDatum uri;
  NullableDatum content;
  NullableDatum nodes = {0, true};
  NullableDatum id = {0, true};
};

}  // namespace xmlrox::pg
