// The stages that turn a file's bytes into UTF-8.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "shred/xml_parser.hpp"

namespace xmlrox {

inline constexpr std::size_t kStreamChunkBytes = std::size_t{64} << 10;

// Bytes whose beginning can be looked at. A stage's first chunk is nearly kStreamChunkBytes long,
// unless it is the only one.
class ByteStream {
 public:
  explicit ByteStream(std::string_view bytes) : unread(bytes) {}
  explicit ByteStream(ByteSource& source);
  explicit ByteStream(std::unique_ptr<ByteSource> stage);

  // Makes `unread` non-empty, or returns false at the end.
  bool refill();

  std::string_view unread;

 private:
  std::unique_ptr<ByteSource> stage_;
  ByteSource* source_ = nullptr;  // null once it has ended
  std::unique_ptr<char[]> buffer_;
};

// Undoes gzip if the bytes begin like it, and refuses other kinds of archive.
ByteStream decompress(ByteStream bytes);

// `encoding` is set to the name of the one found. Bytes that it does not allow end the text with
// a byte that UTF-8 never has, so that the parser reports the place.
ByteStream decode(ByteStream bytes, const std::optional<std::string>& forced_encoding,
                  std::string& encoding);

// The XML or text declaration that `text` begins with; empty if none.
std::string_view leading_declaration(std::string_view text);

inline constexpr std::string_view kXmlSpaces = " \t\r\n";
inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

inline std::string_view without_leading_space(std::string_view text) {
  return text.substr(std::min(text.size(), text.find_first_not_of(kXmlSpaces)));
}

}  // namespace xmlrox
