#pragma once

#include "pg/postgres.hpp"
#include "shred/xml_parser.hpp"

namespace xmlrox::pg {

struct LoadOptions {
  ParseOptions parse;
  bool skips_errors = false;
};

// From the `options` argument of a loader, a jsonb value.
LoadOptions read_load_options(Datum options);

// The bytes of a text or xml value, and in `options` how to decode them: whatever its declaration
// says, the server has decoded it already.
std::string_view document_text(Datum value, ParseOptions& options);

}  // namespace xmlrox::pg
