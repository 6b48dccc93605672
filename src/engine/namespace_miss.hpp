// Explains a query that finds nothing only because the data is in a namespace.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "engine/query.hpp"

namespace xmlrox {

struct NamespaceMiss {
  std::string local;        // the first name that was missed
  std::string uri;          // where the data has it
  std::string query;        // with `*:` before each name that was missed
  bool one_default_serves;  // `uri` as the default element namespace would do as well
};

// A cheap test: false when no query on this collection can have such a miss.
bool has_namespaced_names(const Collection& collection);

// For a query that has found nothing. The proof is that `finds` holds for the changed query.
std::optional<NamespaceMiss> find_namespace_miss(std::string_view text,
                                                 const CompileOptions& options,
                                                 const Source& source,
                                                 const std::function<bool(const Query&)>& finds);

}  // namespace xmlrox
