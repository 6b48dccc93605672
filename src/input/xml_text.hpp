// The little that the stages before the parser know of XML's syntax.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "base/error.hpp"

namespace xmlrox {

inline constexpr std::string_view kXmlSpaces = " \t\r\n";
inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
inline constexpr std::string_view kDeclarationOpen = "<?xml";
inline constexpr std::string_view kDoctypeOpen = "<!DOCTYPE";

inline std::string_view without_leading_space(std::string_view text) {
  return text.substr(std::min(text.size(), text.find_first_not_of(kXmlSpaces)));
}

// Any byte of a character beyond ASCII counts.
inline bool may_begin_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == ':' ||
         static_cast<unsigned char>(c) >= 0x80;
}

// The bytes that `text` begins with and that a name may have.
std::string_view leading_name(std::string_view text);

inline bool begins_with_start_tag(std::string_view text) {
  return text.size() > 1 && text[0] == '<' && may_begin_name(text[1]);
}

// The XML or text declaration that `text` begins with; empty if none.
std::string_view leading_declaration(std::string_view text);

// For text that is decoded already: its declaration gives way to as many line ends as it held.
std::string without_declaration(std::string_view text);

// By its spelling alone.
bool is_encoding_label(std::string_view label);

// Moves past white space, and past up to `most` comments and processing instructions. Returns their
// number.
std::size_t skip_misc(std::string_view& text, std::size_t most);

// The length of what stands before the first declaration, if that is no XML: lines of a log, HTTP
// headers, a comment or PHP's warnings. Otherwise zero.
std::size_t noise_before_declaration(std::string_view head);

// Of the character after `text`, which begins at `start`.
TextPosition position_after(std::string_view text, TextPosition start = {1, 1});

}  // namespace xmlrox
