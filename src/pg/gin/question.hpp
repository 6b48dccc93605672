// Values of type xmlrox.path_question, the right operand of the index's operator.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pathindex/search.hpp"
#include "pg/postgres.hpp"

namespace xmlrox::pg {

enum class QuestionField : std::uint8_t {
  Asker = 0,
  Path = 1,
  Namespaces = 2,
  Variables = 3,
  CoreNamespaces = 4,
  Comparisons = 5
};

const char* asker_name(pathindex::Asker asker, Language language);

// Nothing when an argument is NULL, so that the call finds nothing. Throws if one is wrong.
std::optional<pathindex::PathQuestion> read_question(Datum question);

// Likewise, but it leaves errors for the call itself to report.
std::optional<pathindex::Search> search_of(Datum question, const pathindex::Patterns& patterns,
                                           pathindex::Indexed type);

// The warnings that the call would give, which may never run if an index finds no row.
void warn_of_traps_in(Datum question);

std::vector<pathindex::Key> keys_of(Datum value, const pathindex::Patterns& patterns,
                                    pathindex::Indexed type);

pathindex::Indexed indexed_type(Oid type);

// The options of the operator class, as the server lays them out.
struct PathOpsOptions {
  std::int32_t varlena_header;
  int patterns_offset;  // zero when there are none
};

// `options` may be null.
pathindex::Patterns patterns_of(const bytea* options);

}  // namespace xmlrox::pg
