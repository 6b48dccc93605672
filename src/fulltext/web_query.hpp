#pragma once

#include <string>
#include <string_view>

#include "fulltext/text_query.hpp"

namespace xmlrox {

// Words as people type them into a search engine: all must occur, in any of their forms. "Quotes"
// make a phrase, - excludes, and `or` stands between alternatives. No text is a syntax error.
// A stop word outside a phrase is dropped, if an alternative has other words to look for.
TextQuery parse_web_query(std::string_view text, const std::string& language);

}  // namespace xmlrox
