#pragma once

#include <optional>

#include "pg/guard.hpp"

extern "C" {
#include "utils/jsonb.h"
}

namespace xmlrox::pg {

// Reads the members of an object, or the elements of an array, without descending into them.
class JsonReader {
 public:
  explicit JsonReader(JsonbContainer* container)
      : iterator_(call_pg([&] { return JsonbIteratorInit(container); })) {
    take();
  }

  // A key, a value or an element; nothing at the end.
  std::optional<JsonbValue> take() {
    JsonbValue value{};
    const JsonbIteratorToken token =
        call_pg([&] { return JsonbIteratorNext(&iterator_, &value, true); });
    const bool has_value = token == WJB_KEY || token == WJB_VALUE || token == WJB_ELEM;
    return has_value ? std::optional(value) : std::nullopt;
  }

 private:
  JsonbIterator* iterator_;
};

}  // namespace xmlrox::pg
