// The functions that the `documents` view reads through.
#include "pg/owned.hpp"
#include "pg/store/content_reader.hpp"
#include "pg/store/own_triggers.hpp"

namespace xmlrox::pg {

XMLROX_FUNCTION(xmlrox_document_content) {
  return call_site_state<ContentReader>(fcinfo).read(PG_GETARG_OID(0), PG_GETARG_INT64(1));
}

// The view reads `uris` with its owner's rights, which row security would not restrict.
XMLROX_FUNCTION(xmlrox_check_documents_view) {
  Tables tables(PG_GETARG_OID(0), Tables::Use::Read, ACL_NO_RIGHTS);
  tables.call([&] {
    check_write_triggers(tables.relation(Table::Documents), tables.relation(Table::Uris));
  });
  PG_RETURN_BOOL(true);
}

}  // namespace xmlrox::pg
