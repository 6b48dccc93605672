// Turns what SQL asks of a collection's rows or documents into predicates, which the planner then
// treats as any others. They may keep too much, so SQL still tests what comes back. Values go
// through variables, and names are those of a query that has compiled or of the data.
#pragma once

#include <optional>
#include <string>

#include "engine/query.hpp"
#include "pathindex/requirement.hpp"

namespace xmlrox {

struct NarrowedQuery {
  std::string text;
  CompileOptions options;
  decltype(Environment::variables) variables;  // beside the caller's own
};

// The rows of `path` that may pass the filters. Nothing if no filter can be put into it. The result
// fails to compile if the path has a prolog.
std::optional<NarrowedQuery> narrow_rows(const Query& path, std::string_view text,
                                         const CompileOptions& options,
                                         const pathindex::ColumnFilters& filters,
                                         const Collection& collection);

// The document nodes that may meet the requirement.
NarrowedQuery narrow_documents(const pathindex::Requirement& requirement,
                               const Collection& collection);

}  // namespace xmlrox
