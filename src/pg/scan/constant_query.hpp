#pragma once

#include <memory>

#include "engine/query.hpp"
#include "pg/call/signature.hpp"
#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// A plan may outlast a module's text, so it must not rest on it. EXPLAIN and estimates may.
enum class Imports : std::uint8_t { Refused, Read };

// The query of a call as far as it is known before the call runs, from its argument expressions.
// Null unless the text and the namespaces are constants, and null when they have an error, which
// is left for the run to report.
std::shared_ptr<const xmlrox::Query> constant_query(Signature signature, const List* arguments,
                                                    Imports imports = Imports::Refused);

// For a call that has such a query: its variables, if they are constant too.
Environment constant_environment(Signature signature, const List* arguments);

// Of a call of `rows`: the paths of its columns, if they are constants. None when they go by name.
// This and the next may raise server errors, and throw nothing.
std::optional<PallocArray<Datum>> constant_columns(Signature signature, const List* arguments);

// False if no column uses position() or last(), so that its rows can be filtered or shared out.
bool may_number_rows(Signature signature, const List* arguments);

// Nothing unless the argument is a constant other than NULL.
std::optional<Datum> constant_argument(const List* arguments, int position);

}  // namespace xmlrox::pg::plan
