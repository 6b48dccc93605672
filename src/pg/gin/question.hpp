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
  CoreNamespaces = 4
};

const char* asker_name(pathindex::Asker asker);

// Nothing when an argument is NULL, so that the call finds nothing.
std::optional<pathindex::Search> search_of(Datum question, const pathindex::Patterns& patterns);

std::vector<pathindex::Key> keys_of(Datum xml, const pathindex::Patterns& patterns);

// The options of the operator class, as the server lays them out.
struct PathOpsOptions {
  std::int32_t varlena_header;
  int patterns_offset;  // zero when there are none
};

// `options` may be null.
pathindex::Patterns patterns_of(const bytea* options);

}  // namespace xmlrox::pg
