#pragma once

#include <string>

#include "fulltext/text_scanner.hpp"
#include "fulltext/web_query.hpp"

namespace xmlrox {

inline constexpr Position kSnippetWords = 30;

class SnippetMaker {
 public:
  // For words as parse_web_query takes them.
  SnippetMaker(std::string_view words, const std::string& language)
      : words_(words), language_(language), query_(parse_web_query(words, language)) {}

  bool is_for(std::string_view words, std::string_view language) const {
    return words == words_ && language == language_;
  }

  // As HTML: the stretch of a node's plain text that has most of the phrases, each in <b>.
  std::string snippet_of(const Tree& tree, Pre root);

 private:
  std::string words_;
  std::string language_;
  TextQuery query_;
  TextScanner scanner_{query_};
};

}  // namespace xmlrox
