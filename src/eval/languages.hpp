#pragma once

#include "base/error.hpp"
#include "eval/functions/registry.hpp"
#include "syntax/compile.hpp"

namespace xmlrox {

inline const FunctionLibrary& library_of(Language language) {
  return language == Language::XPath1 ? xpath1_library() : xquery_library();
}

// Returns `compile(options)`, with the language that the text is in. Of two errors, that of the
// language in which the text has a syntax says more.
template <typename Compile>
auto in_its_language(const CompileOptions& options, const Compile& compile) {
  try {
    return compile(options);
  } catch (const Error& as_xpath1) {
    if (!options.is_path || options.language != Language::XPath1 ||
        as_xpath1.kind != ErrorKind::Query) {
      throw;
    }
    CompileOptions as_xquery = options;
    as_xquery.language = Language::XQuery;
    try {
      return compile(as_xquery);
    } catch (const Error& error) {
      throw error.code == "XPST0003" && as_xpath1.code != error.code ? as_xpath1 : error;
    }
  }
}

}  // namespace xmlrox
