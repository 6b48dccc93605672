#pragma once

#include "load/document_reader.hpp"
#include "pg/postgres.hpp"

namespace xmlrox::pg {

enum class OnConflict : std::uint8_t { Replace, Skip, Refuse };

struct LoadOptions {
  ReadOptions read;
  std::optional<OnConflict> on_conflict;
};

// From the `options` argument of a loader or a reader, a jsonb value.
LoadOptions read_load_options(Datum options);

// The bytes of a text or xml value, and in `options` how to decode them: whatever its declaration
// says, the server has decoded it already.
std::string_view document_text(Datum value, ParseOptions& options);

// The `content` of a row of the `documents` view, which comes without options.
void parse_content(Datum content, std::string_view uri, std::string collection, NodeSink& sink);

}  // namespace xmlrox::pg
