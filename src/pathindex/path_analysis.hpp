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
  Asker asker = Asker::Exists;
  std::string path;
  decltype(CompileOptions::namespaces) namespaces;
  decltype(Environment::variables) variables;
};

// Throws when the path is not valid XPath 1.0.
Requirement analyse_path(const PathQuestion& question);

}  // namespace xmlrox::pathindex
