// Text between the database's encoding and the core's UTF-8. Whatever these allocate is in the
// current memory context. All but `printable` throw exceptions, so call them outside call_pg.
#pragma once

#include <string_view>

#include "pg/postgres.hpp"

namespace xmlrox::pg {

// True when every byte is 1 to 127, which reads the same in every server encoding.
bool is_plain_ascii(std::string_view bytes);

// Its text needs no conversion.
bool database_holds_utf8();

// The payload of a text, xml or bytea value, detoasted.
std::string_view bytes_of(Datum value);

// In an SQL_ASCII database the bytes must be UTF-8 already.
std::string_view to_utf8(std::string_view server_text);
inline std::string_view utf8_of(Datum text_value) {
  return to_utf8(bytes_of(text_value));
}

// As utf8_of, but in an SQL_ASCII database other bytes pass: they just equal no stored text.
std::string_view comparable_text(Datum text_value);

// Fails for a character that the database's encoding lacks, and for invalid UTF-8.
std::string_view to_server(std::string_view utf8);
char* to_server_cstring(std::string_view utf8);
Datum make_text(std::string_view utf8);

// Whether to_server would succeed. A name or uri that the database can't hold names nothing.
bool server_can_hold(std::string_view utf8);

// Writes a character that the database's encoding lacks as a reference, where XML allows one.
std::string_view markup_to_server(std::string_view utf8);
Datum make_xml(std::string_view utf8);

// A bytea, or text that is in the database's encoding already.
Datum make_varlena(std::string_view bytes);

// For messages: `?` replaces what can't be converted. Throws nothing, but may raise a server error.
char* printable(std::string_view utf8);

}  // namespace xmlrox::pg
