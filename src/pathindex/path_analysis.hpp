#pragma once

#include <cstdint>
#include <string>

#include "eval/environment.hpp"
#include "pathindex/requirement.hpp"
#include "syntax/compile.hpp"

namespace xmlrox::pathindex {

// What it takes for a path to have found something.
enum class Asker : std::uint8_t {
  Exists,  // its boolean value is true
  Items,   // it has an item, as a number, a string or a boolean always does
  Core,    // the same, in PostgreSQL's own functions
};

struct PathQuestion {
  CompileOptions compile_options() const;

  Asker asker = Asker::Exists;
  std::string path;
  decltype(CompileOptions::namespaces) namespaces;
  decltype(Environment::variables) variables;
  Language language = Language::XPath1;  // as in CompileOptions, for a path
  ColumnFilters filters = {};            // that one of its items must pass
};

// With `may_start_at_element`, the context item may be the document's element, as it is in a value
// from xmlrox.nodes. Throws when the path has an error.
Requirement analyse_path(const PathQuestion& question, bool may_start_at_element = false);

}  // namespace xmlrox::pathindex
