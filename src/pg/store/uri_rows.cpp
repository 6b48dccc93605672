#include "pg/store/uri_rows.hpp"

namespace xmlrox::pg {

std::optional<UriRow> find_uri_row(Tables& tables, Datum uri, Visibility visibility) {
  return tables.call([&] {
    KeyScan scan = tables.begin_scan(Table::Uris, 1, visibility);
    scan.seek({key_is(1, uri)});
    const auto row = scan.next() ? std::optional(uri_row_at(scan)) : std::nullopt;
    scan.end();
    return row;
  });
}

}  // namespace xmlrox::pg
