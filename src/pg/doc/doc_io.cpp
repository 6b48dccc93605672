// The text and binary forms of xmlrox.doc, and its casts.
#include "pg/compat.hpp"
#include "pg/doc/doc_value.hpp"
#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "libpq/pqformat.h"
}

namespace xmlrox::pg {

XMLROX_FUNCTION(xmlrox_doc_in) {
  try {
    return doc_from_text(to_utf8(PG_GETARG_CSTRING(0)));
  } catch (const Error& error) {
    const std::string message = message_of(error);
    call_pg([&] {
      refuse_input(fcinfo, sqlstate_of(error), printable(message), printable(error.hint));
    });
    PG_RETURN_NULL();
  }
}

XMLROX_FUNCTION(xmlrox_doc_out) {
  const std::string xml = xml_of_doc(PG_GETARG_DATUM(0), /*marks_element=*/true);
  const std::string_view text = markup_to_server(xml);
  PG_RETURN_CSTRING(call_pg([&] { return pnstrdup(text.data(), text.size()); }));
}

XMLROX_FUNCTION(xmlrox_doc_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const int length = message->len - message->cursor;
  return doc_from_bytes(
      {call_pg([&] { return pq_getmsgbytes(message, length); }), static_cast<std::size_t>(length)});
}

XMLROX_FUNCTION(xmlrox_doc_send) {
  return make_varlena(xml_of_doc(PG_GETARG_DATUM(0), /*marks_element=*/true));
}

// From xml too.
XMLROX_FUNCTION(xmlrox_text_to_doc) {
  const Detoasted text(PG_GETARG_DATUM(0));
  return doc_from_text(to_utf8(text.bytes()));
}

XMLROX_FUNCTION(xmlrox_doc_to_xml) {
  return make_xml(xml_of_doc(PG_GETARG_DATUM(0), /*marks_element=*/false));
}

XMLROX_FUNCTION(xmlrox_doc_to_text) {
  return make_varlena(markup_to_server(xml_of_doc(PG_GETARG_DATUM(0), /*marks_element=*/false)));
}

}  // namespace xmlrox::pg
