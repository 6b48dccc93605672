// Points uris at documents, with the waits and the conflicts of an ordinary row.
#pragma once

#include <cstdint>
#include <optional>

#include "pg/store/row_writer.hpp"
#include "pg/store/uri_rows.hpp"

namespace xmlrox::pg {

// Each `uri` is a text value.
class UriWriter {
 public:
  explicit UriWriter(Tables& tables) : tables_(tables), rows_(tables, Table::Uris) {}

  // As INSERT ... ON CONFLICT DO UPDATE; returns the row that it replaced.
  std::optional<UriRow> put(Datum uri, DocumentId document, std::int64_t nodes);

  // Locks the row that an UPDATE of the view has read. Nothing if it has been deleted since.
  std::optional<UriRow> lock_for_update(Datum uri, DocumentId document);

  // Changes a row that `lock_for_update` returned.
  void update(const UriRow& old_row, Datum uri, DocumentId document, std::int64_t nodes);

 private:
  std::optional<UriRow> find_latest(Datum uri);
  void check_not_deleted_unseen(Datum uri);

  Tables& tables_;
  RowWriter rows_;
  KeyScan dirty_scan_{};  // belongs to the lease of `tables_`
  std::size_t new_in_a_row_ = 0;
};

}  // namespace xmlrox::pg
