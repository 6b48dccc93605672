#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "input/byte_stream.hpp"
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

  bool follows_return() const { return follows_return_; }

 private:
  bool follows_return_ = false;
};

// The text that libxml2 reads in one run: without white space before the declaration, and with a
// DOCTYPE or a wrapper element added where the options call for one. `text` begins at `origin`.
class DocumentInput {
 public:
  DocumentInput(ByteStream& text, TextPosition origin, const ParseOptions& options);

  // The rest of a document after a pause.
  DocumentInput(ByteStream& text, TextPosition origin, std::string_view prolog,
                std::string_view open_tags);
  DocumentInput(const DocumentInput&) = delete;
  DocumentInput& operator=(const DocumentInput&) = delete;

  // Fills the buffer unless the text ends.
  std::size_t read(char* buffer, std::size_t capacity);

  // The end of what has been read, for the next run.
  void give_back(std::string_view unparsed);

  // At the end of a DOCTYPE: sets `prolog` to the text so far, unless this is after a pause.
  void take_prolog(std::size_t unparsed_bytes, std::string& prolog);
  void forget_prolog() { keeps_prolog_ = false; }

  std::size_t bytes_read() const { return bytes_read_; }
  bool is_wrapped() const { return is_wrapped_; }

  // Maps a position in this text back to the user's.
  TextPosition original_position(TextPosition position) const;

 private:
  void skip_space_before_declaration();
  std::string_view* next_piece();

  ByteStream& body_;
  std::string opening_;  // what is read before the body
  std::string_view unread_opening_;
  std::string_view unread_closing_;
  std::optional<LineEndNormalizer> line_ends_;  // where there can be entities
  TextPosition origin_;                         // of the opening, for the user
  TextPosition body_origin_;                    // of the body, for the user
  TextPosition body_start_ = {1, 1};            // and for libxml2
  std::string prolog_;
  bool keeps_prolog_ = false;
  std::size_t bytes_read_ = 0;
  bool is_wrapped_ = false;
};

}  // namespace xmlrox
