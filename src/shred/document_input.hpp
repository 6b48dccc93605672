#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "shred/byte_stream.hpp"
#include "shred/xml_parser.hpp"

namespace xmlrox {

// The element put around XML content, which libxml2 would not take as a document.
inline constexpr std::string_view kContentWrapper = "xmlrox-content";

// Turns each CR LF and each other CR into LF (XML 1.0, 2.11). From 2.13 on, libxml2 leaves them in
// the value of an entity, where they then look like the result of a character reference.
class LineEndNormalizer {
 public:
  // Changes the next piece of a text in place, and returns its new size.
  std::size_t normalize(std::span<char> piece);

 private:
  bool follows_return_ = false;
};

// The text that libxml2 reads: UTF-8, without white space before the declaration, and with a
// DOCTYPE or a wrapper element added where the options call for one.
class DocumentInput {
 public:
  DocumentInput(ByteStream bytes, const ParseOptions& options);
  DocumentInput(const DocumentInput&) = delete;
  DocumentInput& operator=(const DocumentInput&) = delete;

  // Fills the buffer unless the text ends.
  std::size_t read(char* buffer, std::size_t capacity);

  std::size_t bytes_read() const { return bytes_read_; }
  const std::string& encoding() const { return encoding_; }
  bool is_wrapped() const { return is_wrapped_; }

  // Maps a position in this text back to the user's.
  TextPosition original_position(TextPosition position) const;

 private:
  std::string_view* next_piece();

  std::string encoding_;
  ByteStream body_;
  std::string opening_;  // the declaration and what is added after it
  std::string_view unread_opening_;
  std::string_view unread_closing_;
  std::optional<LineEndNormalizer> line_ends_;  // where there can be entities
  TextPosition skipped_to_ = {1, 1};
  TextPosition added_at_;
  std::size_t added_bytes_ = 0;
  std::size_t bytes_read_ = 0;
  bool is_wrapped_ = false;
};

}  // namespace xmlrox
