// The lexical forms of XML Schema that the server's input functions lack, or read slowly.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pg/postgres.hpp"

namespace xmlrox::pg {

// These take text without white space around it, and a base type.

// Nothing leaves the text, and any error in it, to the type's input function.
std::optional<Datum> read_schema_form(std::string_view text, Oid type, int32 modifier);

// The same value as that function would have it written, if it needs another spelling.
std::optional<std::string> respell_schema_form(std::string_view text, Oid type);

// Whether the server would read a date or a time by the clock, or by the order in DateStyle.
bool depends_on_session(std::string_view date_or_time);

}  // namespace xmlrox::pg
