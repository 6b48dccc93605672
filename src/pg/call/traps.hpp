// Warnings for calls that are valid and can hardly mean what their author wants. A statement gets
// each of them once.
#pragma once

#include <string_view>

#include "engine/query.hpp"

namespace xmlrox::pg {

// XPath 1.0 compares numbers with <, <=, > and >=, so `d >= "2024-03-01"` is never true.
void warn_of_ordered_text(const Query& query, const Environment& environment);

// `value` of such as count(//a), which has an item for each of several documents.
void warn_of_first_document(const Query& query, const Collection& collection);

// A call on the column `node` of the match `alias` in an xml or xmlrox.doc value.
void warn_of_null_node(std::string_view alias);

}  // namespace xmlrox::pg
