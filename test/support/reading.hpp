// Makes containers, and reads files as a loader does.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "load/document_reader.hpp"

namespace xmlrox::test {

// `filter` is gzip, bzip2, xz or zstd.
std::string compressed(const char* filter, std::string_view bytes);

// `format` is zip, ustar, pax or gnutar. Each member is a path and its bytes.
std::string archived(const char* format,
                     const std::vector<std::pair<std::string, std::string>>& members);

struct ReadResult {
  // "uri: xml" for a document, and "uri! line:column message" for an error, skipped or not.
  std::vector<std::string> rows;
  std::vector<std::string> repairs;
  std::int64_t passed_over = 0;
  int reads = 0;  // calls of DocumentReader::read
};

// The file is named "f". With `pauses`, the sink has enough after every document.
ReadResult read_documents(std::string_view bytes, ReadOptions options = {}, bool pauses = false);

}  // namespace xmlrox::test
