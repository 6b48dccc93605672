// Reads the `uris` table, which has a row for each live document.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pg/store/tables.hpp"
#include "storage/node.hpp"

namespace xmlrox::pg {

struct UriRow {
  DocumentId document;
  std::int64_t nodes;
  ItemPointerData position;
  bool is_own = false;  // known to be of this transaction
};

inline UriRow uri_row_at(const KeyScan& scan) {
  return {scan.int64_column(1), scan.int64_column(2), scan.position()};
}

// `uri` is a text value.
std::optional<UriRow> find_uri_row(Tables& tables, Datum uri, Visibility visibility);

}  // namespace xmlrox::pg
