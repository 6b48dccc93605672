#pragma once

#include <string>
#include <string_view>

#include "pathindex/document_keys.hpp"
#include "pathindex/search.hpp"

namespace xmlrox::test {

inline pathindex::Search search_for(pathindex::Asker asker, const std::string& path,
                                    const pathindex::Patterns& patterns = {}) {
  return {{asker, path, {{"p", "urn:p"}}, {}}, patterns};
}

// Whether an index would offer the document.
inline bool offers(std::string_view xml, const std::string& path,
                   pathindex::Asker asker = pathindex::Asker::Exists,
                   const pathindex::Patterns& patterns = {}) {
  return search_for(asker, path, patterns)
      .admits_keys(pathindex::document_keys(xml, patterns, true));
}

}  // namespace xmlrox::test
