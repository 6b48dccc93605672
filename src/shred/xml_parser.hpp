#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "storage/node_sink.hpp"

namespace xmlrox {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Returns zero only at the end. May throw.
  virtual std::size_t read(char* buffer, std::size_t capacity) = 0;
};

struct ParseOptions {
  std::optional<std::string> encoding;  // overrides the label; "UTF-8" for text already decoded
  std::optional<std::string> dtd;       // the text of the external DTD
  bool strip_whitespace = false;
  bool allow_content = false;  // also accept XML content: text, or several roots
};

// Sends one document to `sink`, from start_document(uri) to end_document. Gzip is recognised by
// its first bytes. Ill-formed input throws an Error with the uri, position and cause.
void parse_xml(ByteSource& source, std::string_view uri, const ParseOptions& options,
               NodeSink& sink);
void parse_xml(std::string_view bytes, std::string_view uri, const ParseOptions& options,
               NodeSink& sink);

}  // namespace xmlrox
