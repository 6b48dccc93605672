#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "pathindex/key.hpp"
#include "pathindex/patterns.hpp"
#include "storage/tree.hpp"

namespace xmlrox::pathindex {

inline constexpr std::size_t kMaxDocumentKeys = 2'000'000;

// The keys of an xml value in UTF-8, ascending and distinct. One that xmlrox cannot parse, or that
// has too many, gets KeyKind::Unindexed alone.
std::vector<Key> document_keys(std::string_view xml, const Patterns& patterns,
                               bool is_database_utf8);

// The same for a tree with one document node.
std::vector<Key> document_keys(const Tree& tree, const Patterns& patterns, bool is_database_utf8);

}  // namespace xmlrox::pathindex
